<script lang="ts" module>
  import Ban from '@lucide/svelte/icons/ban';
  import CirclePause from '@lucide/svelte/icons/circle-pause';
  import ShieldCheck from '@lucide/svelte/icons/shield-check';
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import type { Download, Status } from '../../src-shared/contract/download.ts';
  import { Signal } from '../../src-shared/signal/index.ts';
  import { categoryIcons } from '../ui/icons.ts';

  /** A clock that runs only while some row shows a countdown. */
  const seconds = Signal.interval(1000);

  function iconOf(status: Status) {
    if (status.state === 'finished' && (status.missing || status.mismatch)) return TriangleAlert;
    if (status.state === 'failed' && status.failure.code === 'drive-away') return categoryIcons.waiting;
    if (status.state === 'finished' && status.verified) return ShieldCheck;
    if (status.state === 'paused') return CirclePause;
    return status.state === 'cancelled' ? Ban : categoryIcons[status.state];
  }
</script>

<script lang="ts">
  import { formatPercent } from '../../src-shared/messages/format.ts';
  import { listText } from '../../src-shared/messages/window/list.ts';
  import { rowStatusOf } from './status.ts';

  const { download }: { download: Download } = $props();

  const { status } = $derived(download);
  const countsDown = $derived(status.state === 'active' && status.activity.phase === 'retrying');
  let now = $state(0);
  const { text, tone, bar } = $derived(rowStatusOf(download, now));
  const Icon = $derived(iconOf(status));

  $effect.pre(() => (countsDown ? seconds.startWith(0).subscribe(() => (now = Date.now())) : undefined));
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
    margin-left: auto;
  }

  @container status (width < 185px) {
    .track:not(.moving) + p .share {
      display: none;
    }
  }

  .track {
    height: 5px;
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
