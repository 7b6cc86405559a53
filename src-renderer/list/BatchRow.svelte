<!-- The cells of the row that stands for downloads that were added together. -->
<script lang="ts">
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import type { ListRow } from '../../src-shared/contract/history.ts';
  import { actionText } from '../../src-shared/messages/window/actions.ts';
  import { batchText as text } from '../../src-shared/messages/window/list.ts';
  import { getApp } from '../context.ts';
  import { batchAction } from '../state/available-actions.ts';
  import { batchTarget } from '../state/target.ts';
  import ActionCell from './ActionCell.svelte';
  import NameCell from './NameCell.svelte';
  import SpeedCell from './SpeedCell.svelte';
  import { batchStatusOf } from './status.ts';
  import Status from './Status.svelte';
  import TimeCell from './TimeCell.svelte';

  const { row }: { row: Extract<ListRow, { type: 'batch' }> } = $props();
  const { actions, rows, view } = getApp();
  const { choice } = view;

  const { batch, matching, isOpen, endedAt } = $derived(row);
  const { failed, active } = $derived(batch.states);
  const action = $derived(batchAction(batch));
  const showsSpeed = $derived(active > 0 && $choice.place !== 'finished');
</script>

<NameCell name={batch.name} beneath={text.holds(matching, batch.count)}>
  {#snippet before()}
    <button
      class="fold"
      class:isOpen
      tabindex="-1"
      aria-label={isOpen ? text.close : text.open}
      onclick={() => rows.setOpen(batch.id, !isOpen)}
    >
      <ChevronRight />
    </button>
  {/snippet}
</NameCell>
<div role="gridcell" class="progress" class:wide={!showsSpeed} class:needsRemedy={failed > 0 && !action}>
  <Status status={batchStatusOf(batch)} />
  {#if failed > 0}
    <button class="button small" tabindex="-1" onclick={() => actions.run('retry', batchTarget(batch))}>
      {actionText.retrySome(failed)}
    </button>
  {/if}
</div>
{#if showsSpeed}<SpeedCell speed={batch.speed} secondsLeft={batch.secondsLeft} />{/if}
<div role="gridcell" class="size figures muted">
  {batch.size === null ? '' : text.size(batch.size, batch.isSizeEstimated)}
</div>
<TimeCell addedAt={batch.addedAt} {endedAt} />
{#if action}<ActionCell {action} target={batchTarget(batch)} />{/if}

<style>
  .fold {
    display: grid;
    flex: none;
    place-items: center;
    width: var(--badge-size, 32px);
    height: var(--badge-size, 32px);
    border: 1px solid var(--edge);
    border-radius: 25%;
    color: var(--muted);

    &:hover {
      background: var(--pressed);
    }
  }

  .isOpen :global(.lucide) {
    rotate: calc(var(--forward) * 90deg);
  }
</style>
