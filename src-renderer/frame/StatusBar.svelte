<script lang="ts">
  import ArrowDown from '@lucide/svelte/icons/arrow-down';
  import Gauge from '@lucide/svelte/icons/gauge';
  import Power from '@lucide/svelte/icons/power';
  import { formatSpeed } from '../../src-shared/messages/format.ts';
  import { actionText } from '../../src-shared/messages/window/actions.ts';
  import { frameText as text, queueEndText } from '../../src-shared/messages/window/frame.ts';
  import { formatList } from '../../src-shared/messages/window/words.ts';
  import { getApp } from '../context.ts';
  import { roundEstimate } from '../list/status.ts';
  import { limitMenu, queueEndMenu } from './menus.ts';

  const app = getApp();
  const { actions, menu } = app;
  const { summary } = app.feed;
  const { target } = app.selection;
  const { choice, screen } = app.view;
  const { page } = app.rows;
  const queueEnd = app.queueEnd.state;

  const tally = $derived(
    formatList(
      (['active', 'waiting', 'paused'] as const).flatMap((state) =>
        $summary?.states[state] ? [text.tallies(state, $summary.states[state])] : [],
      ),
    ),
  );
  const remark = $derived.by(() => {
    if ($screen !== 'list') return '';
    const { ids, batches } = $target;
    if (ids.size + batches.length > 1) return text.selected(ids.size, batches.length);
    return $choice.order.sort === 'queue' && ($page?.total ?? 0) > 1 ? text.reorderHint : '';
  });
</script>

<div class="bar figures">
  {#if $summary}
    {@const { active, waiting, paused } = $summary.states}
    {#if active}
      <strong><ArrowDown size={14} strokeWidth={2.2} />{formatSpeed($summary.speed)}</strong>
    {/if}
    <span class="clipped">{tally || text.idle}</span>
    {#if $summary.secondsLeft}<span class="left clipped">
        {text.queueLeft(roundEstimate($summary.secondsLeft))}
      </span>{/if}
    <span class="clipped selected" role="status">{remark}</span>
    {#if active || waiting}
      <button class="button quiet small all" onclick={actions.pauseAll}>{actionText.pauseAll}</button>
    {:else if paused}
      <button class="button quiet small all" onclick={actions.resumeAll}>{actionText.resumeAll}</button>
    {/if}
    {#if $queueEnd}
      <button
        class="button quiet small"
        class:in-force={$queueEnd.action !== 'nothing'}
        title={queueEndText.title}
        aria-haspopup="menu"
        onclick={({ currentTarget }) => menu.set(queueEndMenu(app, currentTarget.getBoundingClientRect()))}
      >
        <Power size={14} /><span class="when">{queueEndText.chosen($queueEnd.action)}</span>
      </button>
    {/if}
    <button
      class="button quiet small"
      class:in-force={$summary.limit !== null}
      title={text.speedLimit}
      aria-haspopup="menu"
      onclick={({ currentTarget }) => menu.set(limitMenu(app, currentTarget.getBoundingClientRect()))}
    >
      <Gauge size={14} />{text.limit($summary.limit)}
    </button>
  {/if}
</div>

<style>
  .bar {
    display: flex;
    flex: none;
    align-items: center;
    gap: 4px;
    height: 34px;
    padding-block: 0;
    padding-inline: 18px 8px;
    border-top: 1px solid var(--line);
    color: var(--muted);
    font-size: var(--small);
  }

  strong {
    display: flex;
    flex: none;
    align-items: center;
    gap: 4px;
    min-width: 86px;
    color: var(--text);
    font-weight: 600;

    :global(.lucide) {
      color: var(--accent);
    }
  }

  .left {
    padding-inline-start: 10px;
  }

  .selected {
    flex: 1;
    padding-inline-start: 12px;
  }

  .button {
    flex: none;
    color: inherit;
  }

  .in-force {
    color: var(--warning);
  }

  @container main (width < 700px) {
    span:has(+ .left) {
      display: none;
    }

    .when {
      position: absolute;
      width: 1px;
      overflow: hidden;
      clip-path: inset(50%);
    }
  }

  @container main (width < 400px) {
    .all,
    .left,
    strong + span {
      display: none;
    }
  }
</style>
