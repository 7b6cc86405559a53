import type { Batch } from '../queue/lane.ts';
import { isUnderway } from '../queue/moves.ts';
import type { Entry } from '../store/entry.ts';
import { alter } from './alter.ts';
import type { Context } from './context.ts';
import { inForeground } from './control.ts';

/** A pause by a user takes a download out of the foreground lane. A pause by an engine that stopped does not. */
const wasInterrupted = ({ lane, state, removed }: Entry): boolean =>
  !removed && lane === 'foreground' && (state === 'paused' || isUnderway(state));

/** Two commands may ask for the same download. It runs once, and both hear of it. */
export function takeToForeground({ ledger, queue }: Context, entry: Entry, batch: Batch): void {
  const run = queue.runner.findRunning(entry.id);
  if (run && !inForeground(entry)) run.lane = batch;
  if (run) ledger.change(entry, { lane: 'foreground' });
  else ledger.move(entry, 'hurry', { lane: 'foreground', startAt: null });
  batch.join(entry.id);
}

export async function carryOn(context: Context, ids: string[], batch: Batch): Promise<void> {
  await context.queue.starter.load();
  await alter(
    context,
    ids.filter((id) => context.store.get(id)),
    {
      applies: wasInterrupted,
      apply: (entries) => entries.forEach((entry) => takeToForeground(context, entry, batch)),
    },
  );
}

/** Pauses those that no other command is waiting for. */
export async function leaveForeground(context: Context, batch: Batch): Promise<void> {
  const { ledger, queue } = context;
  queue.batches.delete(batch);
  for (const run of queue.runner.in(batch)) run.lane = queue.batchOf(run.id) ?? batch;
  if (batch.open.size === 0) return;
  await alter(
    context,
    [...batch.open].filter((id) => !queue.batchOf(id)),
    {
      applies: inForeground,
      stop: 'cancel',
      apply: (entries) => entries.forEach((entry) => ledger.move(entry, 'pause')),
    },
  );
}
