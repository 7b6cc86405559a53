<!-- Truncates a long name in the middle. The whole name stays one text node, and its end is drawn again after the ellipsis. -->
<script lang="ts">
  const { name }: { name: string } = $props();

  /** Enough for `.tar.zst` and the number of an episode or a part. */
  const TAIL_CHARACTERS = 12;

  let box = $state<DOMRectReadOnly>();
  let text: HTMLElement;
  let tail = $state<string>();

  /** By graphemes, so that a letter is not parted from its accents or vowel marks. */
  const tailOf = (whole: string) =>
    [...new Intl.Segmenter().segment(whole)]
      .slice(-TAIL_CHARACTERS)
      .map(({ segment }) => segment)
      .join('');

  $effect(() => {
    const overflows = name && box && text.scrollWidth > Math.ceil(box.width);
    tail = overflows ? tailOf(name) : undefined;
  });
</script>

<!-- The direction comes from the name, so that a right-to-left name has its ellipsis and its end on the left. -->
<span class="name" dir="auto" bind:contentRect={box} data-tail={tail} title={tail && name}>
  <span bind:this={text} class="clipped">{name}</span>
</span>

<style>
  .name {
    display: flex;
    flex: 1;
    justify-content: left;
    min-width: 0;
    overflow: hidden;
  }

  :global([dir='rtl']) .name {
    justify-content: right;
  }

  .name[data-tail]::after {
    content: attr(data-tail) / '';
    flex: none;
    white-space: pre;
  }
</style>
