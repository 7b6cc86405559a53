<script lang="ts">
  import type { Details, Download } from '../../src-shared/contract/download.ts';
  import { actionNames } from '../../src-shared/messages/window/actions.ts';
  import { detailsText as text } from '../../src-shared/messages/window/details.ts';
  import { formatLimit } from '../../src-shared/messages/window/limits.ts';
  import { algorithmNames, statusText } from '../../src-shared/messages/window/list.ts';
  import { formatMoment } from '../../src-shared/messages/window/times.ts';
  import { formatCount } from '../../src-shared/messages/format.ts';
  import { getApp } from '../context.ts';
  import { focusOn } from '../frame/focus.ts';
  import { rowStatusOf } from '../list/status.ts';
  import { isSeeding, remediesFor, type Action } from '../state/available-actions.ts';
  import { targetOf } from '../state/target.ts';

  const { download, details }: { download: Download; details: Details | null } = $props();
  const { actions } = getApp();

  const { status, size } = $derived(download);
  const verified = $derived(status.state === 'finished' ? status.verified : null);
  const checksum = $derived(verified ?? details?.checksum);
  const unfinished = $derived(status.state !== 'finished' && status.state !== 'cancelled');

  const { text: sentence, tone } = $derived(rowStatusOf(download, 0));
  const hasTrouble = $derived(
    status.state === 'failed' || (status.state === 'finished' && tone === 'warning'),
  );

  function applyRemedy(action: Action) {
    focusOn('list');
    actions.run(action, targetOf(download));
  }
</script>

{#snippet fact(term: string, value: string)}
  <dt>{term}</dt>
  <dd class="selectable">{value}</dd>
{/snippet}

<div class="overview">
  {#if hasTrouble}
    <div class="trouble" class:failed={tone === 'bad'}>
      <p class="selectable">
        {sentence}
      </p>
      {#each remediesFor(download) as action (action)}
        <button class="button small" onclick={() => applyRemedy(action)}>{actionNames[action]}</button>
      {/each}
    </div>
  {/if}
  <dl>
    <dt>{text.link}</dt>
    <dd class="selectable long" dir="ltr">{download.url}</dd>
    <dt>{text.savedTo}</dt>
    <dd class="selectable" dir="ltr">{download.path}</dd>
    {#if size !== null}{@render fact(text.size, text.exactSize(size))}{/if}
    {#if details?.torrent}
      {@const { pieces, uploaded } = details.torrent}
      {#if status.state === 'active' || isSeeding(download)}{@render fact(
          text.peers,
          formatCount(details.connections.length),
        )}{/if}
      {#if pieces}{@render fact(text.pieces, text.piecesDone(pieces.done, pieces.total))}{/if}
      {@render fact(text.uploaded, text.uploadedWithRatio(uploaded, size ? uploaded / size : 0))}
    {/if}
    {#if checksum}
      <dt>{algorithmNames[checksum.algorithm]}</dt>
      <dd>
        <span class="selectable hex">{checksum.hex}</span>
        {#if verified}<span class="verified">{statusText.verified(verified)}</span>{/if}
      </dd>
    {/if}
    {#if unfinished && download.limit !== null}{@render fact(text.limit, formatLimit(download.limit))}{/if}
    {#if unfinished && download.resumable === false}{@render fact(text.resuming, text.cannotResume)}{/if}
    {@render fact(text.added, formatMoment(download.addedAt))}
    {#if download.endedAt !== null}{@render fact(text.ended, formatMoment(download.endedAt))}{/if}
    {#if download.timeTaken !== null}{@render fact(
        text.took,
        text.tookAt(download.timeTaken, download.averageSpeed),
      )}{/if}
  </dl>
</div>

<style>
  .overview {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 12px;
  }

  .trouble {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 6px;
    padding-block: 7px;
    padding-inline: 12px 7px;
    border-radius: var(--radius);
    background: var(--warning-wash);
    font-size: 13px;

    &.failed {
      background: var(--bad-wash);
    }

    p {
      flex: 1 1 200px;
    }
  }

  dl {
    display: grid;
    grid-template-columns: minmax(50px, max-content) minmax(0, 1fr);
    gap: 6px 14px;
  }

  dt {
    color: var(--muted);
  }

  .long {
    display: -webkit-box;
    overflow: hidden;
    word-break: break-all;
    -webkit-box-orient: vertical;
    -webkit-line-clamp: 2;
    line-clamp: 2;
  }

  .hex {
    margin-inline-end: 8px;
    font-family: var(--mono);
    font-size: 11px;
    user-select: all;
  }

  .verified {
    color: var(--good);
    font-weight: 500;
    white-space: nowrap;
  }
</style>
