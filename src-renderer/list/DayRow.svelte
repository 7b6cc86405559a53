<!-- The heading of a day in the history. -->
<script lang="ts">
  import type { ListRow } from '../../src-shared/contract/history.ts';
  import { historyText } from '../../src-shared/messages/window/history.ts';
  import { formatDay } from '../../src-shared/messages/window/times.ts';

  const { day, index, top }: { day: Extract<ListRow, { type: 'day' }>; index: number; top: number } =
    $props();
</script>

<div role="row" aria-rowindex={index + 1} aria-level={1} style:top="{top}px">
  <span role="rowheader">{formatDay(day.start)}</span>
  <span role="gridcell" class="muted figures">{historyText.dayTotal(day.count, day.size)}</span>
</div>

<style>
  div {
    position: absolute;
    inset-inline: 10px 6px;
    display: flex;
    align-items: end;
    justify-content: space-between;
    height: calc(var(--row-height) - 3px);
    padding-bottom: 5px;
    border-bottom: 1px solid var(--line);
    font-size: var(--small);
  }

  [role='rowheader'] {
    font-size: 13px;
    font-weight: 600;
  }
</style>
