import type { Batch } from '../queue/lane.ts';
import { canMove, isUnderway } from '../queue/moves.ts';
import type { Entry } from '../store/entry.ts';
import { alter } from './alter.ts';
import type { Argument, Context } from './context.ts';
import { inForeground } from './control.ts';

const FIRST_TAKEN = 32;

/** A pause by a user takes a download out of the foreground lane. A pause by an engine that stopped does not. */
const wasInterrupted = ({ lane, state }: Entry): boolean =>
  lane === 'foreground' && (state === 'paused' || isUnderway(state));

/** Two commands may ask for the same download. It runs once, and both hear of it. */
export async function takeToForeground(
  context: Context,
  { ids, again }: Argument<'foreground'>,
  batch: Batch,
): Promise<void> {
  const { store, ledger, queue } = context;
  const take = (entry: Entry): void => {
    const run = queue.runner.running.get(entry.id);
    if (run && !inForeground(entry)) run.lane = batch;
    if (run) ledger.change(entry, { lane: 'foreground' });
    else ledger.move(entry, 'hurry', { lane: 'foreground', startAt: null });
    batch.join(entry.id);
  };
  await queue.starter.load();
  const known = again ? ids.filter((id) => store.get(id)) : ids;
  // The first are on their way to the server while the rest are taken.
  for (const some of [known.slice(0, FIRST_TAKEN), known.slice(FIRST_TAKEN)].filter(
    ({ length }) => length > 0,
  ))
    await alter(context, some, {
      applies: (entry) =>
        !entry.removed &&
        (again ? wasInterrupted(entry) : entry.state === 'active' || canMove(entry.state, 'hurry')),
      apply: (entries) => entries.forEach(take),
    });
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
