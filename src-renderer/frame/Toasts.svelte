<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import X from '@lucide/svelte/icons/x';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { getApp } from '../context.ts';
  import type { Toast } from '../state/toasts.ts';

  const { shown } = getApp().toasts;

  function act({ action, life }: Toast) {
    action?.run();
    life.cancel();
  }
</script>

<div class="anchor">
  <div class="toasts" aria-live="polite">
    {#each $shown as toast (toast)}
      <div
        class="toast"
        role={toast.problem ? 'alert' : 'status'}
        onpointerenter={() => toast.life.pause()}
        onpointerleave={() => toast.life.resume()}
        onfocusin={() => toast.life.pause()}
        onfocusout={() => toast.life.resume()}
      >
        {#if toast.problem}<CircleAlert color="var(--bad)" />{/if}
        <p>{toast.text}</p>
        {#if toast.action}
          <button class="button quiet action" onclick={() => act(toast)}>{toast.action.label}</button>
        {/if}
        <button
          class="button quiet small square"
          aria-label={frameText.dismiss}
          onclick={() => toast.life.cancel()}
        >
          <X size={14} />
        </button>
      </div>
    {/each}
  </div>
</div>

<style>
  .anchor {
    position: relative;
  }

  .toasts {
    position: absolute;
    inset: auto 12px 12px;
    display: grid;
    justify-items: center;
    gap: 8px;
    pointer-events: none;
  }

  .toast {
    display: flex;
    align-items: center;
    gap: 6px;
    max-width: min(560px, 100%);
    min-height: 42px;
    padding-block: 6px;
    padding-inline: 14px 8px;
    border-radius: 10px;
    background: var(--raised);
    box-shadow: var(--shadow);
    pointer-events: auto;
    animation: arrive 120ms ease-out;
  }

  p {
    display: -webkit-box;
    margin-inline-end: 6px;
    overflow: hidden;
    overflow-wrap: anywhere;
    -webkit-box-orient: vertical;
    -webkit-line-clamp: 4;
    line-clamp: 4;
  }

  .action {
    color: var(--accent);
    font-weight: 600;
  }
</style>
