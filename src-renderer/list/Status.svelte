<!-- A row's progress bar with its caption, or an icon with a sentence. -->
<script lang="ts">
  import { formatPercent } from '../../src-shared/messages/format.ts';
  import { listText } from '../../src-shared/messages/window/list.ts';
  import { statusIcons } from '../ui/icons.ts';
  import type { RowStatus } from './status.ts';

  const { status }: { status: RowStatus } = $props();

  const { text, tone, bar } = $derived(status);
  const Icon = $derived(statusIcons[status.icon]);
</script>

<div class={['status', tone]} title={tone === 'warning' || tone === 'bad' ? text : undefined}>
  {#if bar}
    <div
      class="track"
      class:moving={bar.moving}
      class:unknown={bar.share === null}
      role="progressbar"
      aria-label={listText.progress}
      aria-valuenow={bar.share === null ? undefined : Math.floor(bar.share * 100)}
    >
      <div style:translate={bar.share === null ? undefined : `${(bar.share - 1) * 100}%`}></div>
    </div>
    <p class="figures">
      <span class="clipped">{text}</span>
      {#if bar.share !== null}<span class="share">{formatPercent(bar.share)}</span>{/if}
    </p>
  {:else}
    <p><Icon size={14} /><span class="sentence">{text}</span></p>
  {/if}
</div>

<style>
  .status {
    container: status / inline-size;
    display: grid;
    flex: 1;
    grid-template-columns: minmax(0, 1fr);
    gap: var(--status-gap, 6px);
    min-width: 0;
    color: var(--muted);
    font-size: var(--small);
  }

  .good :global(.lucide) {
    color: var(--good);
  }

  .warning {
    color: var(--warning);
  }

  .bad {
    color: var(--bad);
  }

  p {
    display: flex;
    align-items: center;
    gap: 6px;
  }

  .sentence {
    display: -webkit-box;
    overflow: hidden;
    overflow-wrap: anywhere;
    text-wrap: balance;
    -webkit-box-orient: vertical;
    -webkit-line-clamp: var(--status-lines, 2);
    line-clamp: var(--status-lines, 2);
  }

  .share {
    margin-inline-start: auto;
  }

  @container status (width < 185px) {
    .track:not(.moving) + p .share {
      display: none;
    }
  }

  @container status (width < 150px) {
    .share {
      display: none;
    }
  }

  .track {
    height: 5px;
    scale: var(--forward) 1;
    direction: ltr;
    margin-top: var(--status-gap, 6px);
    overflow: hidden;
    border-radius: 3px;
    background: var(--pressed);
    forced-color-adjust: none;

    div {
      height: 100%;
      border-radius: inherit;
      background: var(--faint);
    }
  }

  .moving div {
    background: var(--progress);
  }

  .unknown div {
    width: 30%;
    animation: sweep 1.4s ease-in-out infinite;
  }

  @keyframes sweep {
    from {
      translate: -100%;
    }

    to {
      translate: 340%;
    }
  }
</style>
