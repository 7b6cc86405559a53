<script lang="ts">
  import type { Download } from '../../src-shared/contract/download.ts';
  import { formatSize, formatSpeed } from '../../src-shared/messages/format.ts';
  import { actionNames } from '../../src-shared/messages/window/actions.ts';
  import { statusText } from '../../src-shared/messages/window/list.ts';
  import { formatPast } from '../../src-shared/messages/window/times.ts';
  import { getApp } from '../context.ts';
  import { remediesFor, rowAction } from '../state/available-actions.ts';
  import { targetOf } from '../state/selection.ts';
  import FileName from '../ui/FileName.svelte';
  import { actionIcons, categoryIcons } from '../ui/icons.ts';
  import { hostOf, secondsLeft } from './status.ts';
  import Status from './Status.svelte';

  const { download }: { download: Download } = $props();
  const { actions, shell } = getApp();

  const { status, url } = $derived(download);
  const KindIcon = $derived(categoryIcons[download.kind]);
  const action = $derived(rowAction(download, shell !== null));
  const needsRemedy = $derived(remediesFor(download).length > 0);
  const receiving = $derived(status.state === 'active' && status.activity.phase === 'receiving');
  const left = $derived(secondsLeft(download));
  function run() {
    if (action) actions.run(action, targetOf(download));
  }
</script>

<div role="gridcell" class="name">
  <span class={['kind', status.state]}><KindIcon /></span>
  <div>
    <FileName name={download.name} />
    <p class="host clipped">{hostOf(url)}</p>
  </div>
</div>
<div role="gridcell" class="progress" class:wide={!receiving && status.state !== 'paused'} class:needsRemedy>
  <Status {download} />
  {#if action && needsRemedy}
    <button class="button small" tabindex="-1" onclick={run}>{actionNames[action]}</button>
  {/if}
</div>
{#if receiving}
  <div role="gridcell" class="speed figures">
    <p>{formatSpeed(download.speed)}</p>
    {#if left !== null}<p class="muted">{statusText.left(left)}</p>{/if}
  </div>
{/if}
<div role="gridcell" class="size figures muted">
  {download.size === null ? '' : formatSize(download.size)}
</div>
<div role="gridcell" class="added figures muted">{formatPast(download.addedAt)}</div>
{#if action && !needsRemedy}
  {@const Icon = actionIcons[action]}
  <div role="gridcell" class="act" class:shy={action === 'show-in-folder'}>
    <button
      class="button quiet square"
      tabindex="-1"
      aria-label={actionNames[action]}
      title={actionNames[action]}
      onclick={run}
    >
      <Icon />
    </button>
  </div>
{/if}

<style>
  .name {
    display: flex;
    align-items: center;
    gap: 11px;
    font-weight: 500;

    div {
      flex: 1;
      min-width: 0;
    }
  }

  .kind {
    display: grid;
    flex: none;
    place-items: center;
    width: 32px;
    height: 32px;
    border-radius: 8px;
    background: var(--hover);
    color: var(--muted);

    &.active {
      background: color-mix(in srgb, var(--accent) 13%, transparent);
      color: var(--accent);
    }

    &.failed {
      background: color-mix(in srgb, var(--bad) 11%, transparent);
      color: var(--bad);
    }
  }

  .host {
    color: var(--muted);
    font-size: var(--small);
    font-weight: 400;
  }

  .progress {
    display: flex;
    align-items: center;
    gap: 10px;
  }

  .speed,
  .size,
  .added {
    font-size: var(--small);
    white-space: nowrap;
  }

  .act .button {
    color: var(--muted);
  }

  .shy {
    opacity: var(--row-attended, 0);
  }
</style>
