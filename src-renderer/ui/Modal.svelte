<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    title: string;
    wide?: boolean;
    children: Snippet;
    footer: Snippet;
    onsubmit: () => void;
    onclose: () => void;
  }

  const { title, wide = false, children, footer, onsubmit, onclose }: Props = $props();
  const titleId = $props.id();
  let dialog: HTMLDialogElement;

  $effect(() => {
    const opener = document.activeElement;
    dialog.showModal();
    const first = dialog.querySelector<HTMLElement>('[data-first]');
    first?.focus();
    if (first instanceof HTMLInputElement) first.select();
    return () => {
      if (opener instanceof HTMLElement) opener.focus();
    };
  });

  function submit(event: SubmitEvent) {
    event.preventDefault();
    onsubmit();
  }
</script>

<!-- After Escape, `close` comes only with the next frame. Until then the window would ignore its shortcuts. -->
<dialog bind:this={dialog} class:wide aria-labelledby={titleId} oncancel={onclose} {onclose}>
  <form onsubmit={submit}>
    <h2 id={titleId} class="clipped">{title}</h2>
    <div class="body">{@render children()}</div>
    <div class="footer">{@render footer()}</div>
  </form>
</dialog>

<style>
  /* Anchored at the top, so that the fields do not move as the dialog grows. */
  dialog {
    --gap-above: clamp(8px, 25dvh - 110px, 120px);
    width: 440px;
    max-width: calc(100vw - 16px);
    max-height: none;
    margin-top: var(--gap-above);
    padding: 0;
    border: 0;
    border-radius: var(--radius-large);
    background: var(--raised);
    box-shadow: var(--shadow);
    color: var(--text);
    animation: arrive 120ms ease-out;

    &::backdrop {
      background: rgb(10 14 22 / 42%);
    }
  }

  .wide {
    width: 600px;
  }

  form {
    display: flex;
    flex-direction: column;
    max-height: calc(100dvh - var(--gap-above) - 12px);
  }

  h2 {
    flex: none;
    padding: 18px 20px 8px;
    font-size: 15px;
    font-weight: 600;
  }

  .body {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    grid-auto-rows: max-content;
    gap: 12px;
    padding: 4px 20px;
    overflow-y: auto;
  }

  .footer {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    justify-content: flex-end;
    gap: 8px;
    padding: 14px 20px 18px;

    :global(.button) {
      min-width: 76px;
    }
  }
</style>
