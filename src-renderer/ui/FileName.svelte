<!-- Truncates a long name in the middle. The whole name stays one text node, and its end is drawn again after the ellipsis. -->
<script lang="ts">
  const { name }: { name: string } = $props();

  /** Enough for `.tar.zst` and the number of an episode or a part. */
  const TAIL_CHARACTERS = 12;

  let box = $state<DOMRectReadOnly>();
  let text: HTMLElement;
  let tail = $state<string>();

  $effect(() => {
    const overflows = name && box && text.scrollWidth > Math.ceil(box.width);
    tail = overflows ? [...name].slice(-TAIL_CHARACTERS).join('') : undefined;
  });
</script>

<span class="name" bind:contentRect={box} data-tail={tail} title={tail && name}>
  <span bind:this={text} class="clipped">{name}</span>
</span>

<style>
  .name {
    display: flex;
    flex: 1;
    min-width: 0;
    overflow: hidden;
  }

  .name[data-tail]::after {
    content: attr(data-tail) / '';
    flex: none;
    white-space: pre;
  }
</style>
