<!-- The cells of a download's row. -->
<script lang="ts">
  import ShieldCheck from '@lucide/svelte/icons/shield-check';
  import type { Download } from '../../src-shared/contract/download.ts';
  import { formatDuration, formatSize, formatSpeed } from '../../src-shared/messages/format.ts';
  import { actionNames } from '../../src-shared/messages/window/actions.ts';
  import { listText, statusText } from '../../src-shared/messages/window/list.ts';
  import { getApp } from '../context.ts';
  import { remediesFor, rowAction } from '../state/available-actions.ts';
  import { targetOf } from '../state/target.ts';
  import { categoryIcons } from '../ui/icons.ts';
  import ActionCell from './ActionCell.svelte';
  import DownloadStatus from './DownloadStatus.svelte';
  import NameCell from './NameCell.svelte';
  import SpeedCell from './SpeedCell.svelte';
  import { folderName, hostOf, isWaitingForDrive, secondsLeft } from './status.ts';
  import TimeCell from './TimeCell.svelte';

  const { download }: { download: Download } = $props();
  const { actions, shell, view } = getApp();
  const { choice } = view;

  const { status, size, timeTaken, averageSpeed } = $derived(download);
  const inHistory = $derived($choice.place === 'finished');
  const action = $derived(rowAction(download, shell !== null));
  const needsRemedy = $derived(remediesFor(download).length > 0);
  const showsSpeed = $derived(
    !inHistory && status.state === 'active' && status.activity.phase === 'receiving',
  );
  const showsFigures = $derived(
    inHistory && status.state === 'finished' && !status.missing && !status.mismatch && !status.wasKept,
  );
</script>

<NameCell
  name={download.name}
  beneath={inHistory ? listText.inFolder(folderName(download.folder)) : hostOf(download.url)}
  icon={categoryIcons[download.kind]}
  state={isWaitingForDrive(status) ? 'waiting' : status.state}
  isInBatch={download.batch !== null}
>
  {#snippet after()}
    {#if showsFigures && status.state === 'finished' && status.verified}
      {@const verified = statusText.verified(status.verified)}
      <span class="verified" role="img" aria-label={verified} title={verified}>
        <ShieldCheck size={14} />
      </span>
    {/if}
  {/snippet}
</NameCell>
{#if !showsFigures}
  <div
    role="gridcell"
    class="progress"
    class:wide={inHistory || (!showsSpeed && status.state !== 'paused')}
    class:needsRemedy
  >
    <DownloadStatus {download} />
    {#if needsRemedy}
      <button class="button small" tabindex="-1" onclick={() => actions.run(action, targetOf(download))}>
        {actionNames[action]}
      </button>
    {/if}
  </div>
{/if}
{#if showsSpeed}<SpeedCell speed={download.speed} secondsLeft={secondsLeft(download)} />{/if}
<div role="gridcell" class="size figures muted">{size === null ? '' : formatSize(size)}</div>
{#if showsFigures}
  <div role="gridcell" class="took figures muted">
    {timeTaken === null ? '' : formatDuration(timeTaken / 1000)}
  </div>
  <div role="gridcell" class="average figures muted">
    {averageSpeed === null ? '' : formatSpeed(averageSpeed)}
  </div>
  <div role="gridcell" class="site muted"><p class="clipped" dir="ltr">{download.site}</p></div>
{/if}
<TimeCell addedAt={download.addedAt} endedAt={download.endedAt} />
{#if !needsRemedy}<ActionCell {action} target={targetOf(download)} />{/if}

<style>
  .verified {
    display: flex;
    color: var(--good);
  }
</style>
