// The progress and the time left of a batch, and of the whole queue.
import { states } from '../../../src-shared/contract/download.ts';
import type { Batch } from '../../../src-shared/contract/history.ts';
import { isWaitingOrActive } from '../queue/transitions.ts';
import { readBatch, toBatchId } from '../store/batches.ts';
import { zeros } from '../store/listing.ts';
import { batchesUnderWay, NO_BATCH, readBatchTotals, type BatchTotal } from '../store/totals.ts';
import type { Context } from './context.ts';

const sum = (totals: BatchTotal[], field: 'count' | 'sized' | 'size' | 'received'): number =>
  totals.reduce((total, each) => total + each[field], 0);

const underWay = (totals: BatchTotal[]): BatchTotal[] =>
  totals.filter(({ state }) => isWaitingOrActive(state));

/** The stored totals, with the bytes that running downloads have received since their last checkpoints. */
function liveTotals({ store, repository, queue }: Context, batch: number): BatchTotal[] {
  const totals = readBatchTotals(store.sql, batch);
  const active = totals.find(({ state, count }) => state === 'active' && count > 0);
  if (!active) return totals;
  for (const { id } of queue.runner.running) {
    const entry = repository.entry(id);
    if ((entry.batch ?? NO_BATCH) === batch)
      active.received += repository.currentView(id).received - entry.received;
  }
  return totals;
}

/** The size of the downloads in `totals`. One whose size is unknown counts as the average of those in `sample`. */
function estimateSize(totals: BatchTotal[], sample: BatchTotal[]): number | null {
  const unsized = sum(totals, 'count') - sum(totals, 'sized');
  if (unsized === 0) return sum(totals, 'size');
  if (sum(sample, 'sized') === 0) return null;
  return Math.round(sum(totals, 'size') + (unsized * sum(sample, 'size')) / sum(sample, 'sized'));
}

function secondsFor(totals: BatchTotal[], size: number | null, speed: number): number | null {
  if (size === null || speed === 0) return null;
  return Math.ceil(Math.max(0, size - sum(totals, 'received')) / speed);
}

export function batchView(context: Context, batch: number): Batch {
  const { store, repository } = context;
  store.flushPending();
  const { name = '', addedAt = 0 } = readBatch(store.sql, batch) ?? {};
  const totals = liveTotals(context, batch);
  const counts = zeros(states);
  for (const { state, count } of totals) counts[state] = count;
  const wanted = totals.filter(({ state }) => state !== 'cancelled');
  const speed = counts.active > 0 ? repository.throughput.speed(batch) : 0;
  return {
    id: toBatchId(batch),
    name,
    addedAt,
    count: sum(totals, 'count'),
    states: counts,
    size: estimateSize(wanted, totals),
    isSizeEstimated: sum(wanted, 'sized') < sum(wanted, 'count'),
    received: sum(wanted, 'received'),
    speed,
    secondsLeft: secondsFor(underWay(totals), estimateSize(underWay(totals), totals), speed),
  };
}

export function queueSecondsLeft(context: Context): number | null {
  const { store, repository, queue } = context;
  const speed = repository.throughput.speed('all');
  if (speed === 0 || queue.runner.running.length === 0) return null;
  store.flushPending();
  const batches = batchesUnderWay(store.sql).map((batch) => {
    const totals = liveTotals(context, batch);
    // The history of single downloads says nothing about the size of the next one.
    return batch === NO_BATCH ? underWay(totals) : totals;
  });
  const all = batches.flat();
  let size = 0;
  for (const totals of batches) {
    const estimate = estimateSize(underWay(totals), totals) ?? estimateSize(underWay(totals), all);
    if (estimate === null) return null;
    size += estimate;
  }
  return secondsFor(underWay(all), size, speed);
}
