<script lang="ts">
  import { formatClock, formatMoment, formatPast } from '../../src-shared/messages/window/times.ts';
  import { getApp } from '../context.ts';
  import { layoutOf } from './layouts.ts';

  const { addedAt, endedAt }: { addedAt: number; endedAt: number | null } = $props();
  const { choice } = getApp().view;

  const time = $derived(layoutOf($choice.place).columns.includes('ended') ? endedAt : addedAt);
  const isUnderDayHeading = $derived($choice.place === 'finished' && $choice.order.sort === 'ended');
</script>

<div role="gridcell" class="time figures muted">
  {#if time !== null}
    <span title={formatMoment(time)}>{isUnderDayHeading ? formatClock(time) : formatPast(time)}</span>
  {/if}
</div>
