<script lang="ts">
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import WifiOff from '@lucide/svelte/icons/wifi-off';
  import { frameText as text } from '../../src-shared/messages/window/frame.ts';
  import { getApp } from '../context.ts';

  const { connectionState, feed } = getApp();
  const { notices } = feed;
</script>

{#if $connectionState === 'lost'}
  <div role="alert">
    <WifiOff />
    <p>{text.reconnecting}</p>
  </div>
{/if}
{#each $notices as notice (notice)}
  <div role="alert">
    <TriangleAlert />
    <p class="selectable">{text.notices(notice)}</p>
    <button class="button small" onclick={() => notices.set($notices.filter((other) => other !== notice))}>
      {text.dismiss}
    </button>
  </div>
{/each}

<style>
  div {
    display: flex;
    flex: none;
    align-items: center;
    gap: 10px;
    padding-block: 9px;
    padding-inline: 20px 12px;
    background: var(--warning-wash);

    :global(.lucide) {
      color: var(--warning);
    }
  }

  p {
    flex: 1;
  }
</style>
