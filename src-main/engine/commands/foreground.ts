import type { ForegroundLane } from '../queue/lane.ts';
import { isWaitingOrActive } from '../queue/transitions.ts';
import type { Entry } from '../store/entry.ts';
import { changeDownloads } from './bulk-change.ts';
import type { Context } from './context.ts';
import { inForeground } from './control.ts';

/** A pause by a user takes a download out of the foreground lane. A pause by an engine that stopped does not. */
const wasInterrupted = ({ lane, state, removed }: Entry): boolean =>
  !removed && lane === 'foreground' && (state === 'paused' || isWaitingOrActive(state));

/** Two commands may ask for the same download. It runs once, and both hear of it. */
export function takeToForeground({ repository, queue }: Context, entry: Entry, batch: ForegroundLane): void {
  const run = queue.runner.findRunning(entry.id);
  if (run && !inForeground(entry)) run.lane = batch;
  if (run) repository.change(entry, { lane: 'foreground' });
  else repository.transition(entry, 'hurry', { lane: 'foreground', startAt: null });
  batch.join(entry.id);
}

export async function carryOn(context: Context, ids: string[], batch: ForegroundLane): Promise<void> {
  await context.queue.starter.load();
  await changeDownloads(
    context,
    ids.filter((id) => context.store.get(id)),
    {
      applies: wasInterrupted,
      apply: (entries) => entries.forEach((entry) => takeToForeground(context, entry, batch)),
    },
  );
}

/** Pauses those that no other command is waiting for. */
export async function leaveForeground(context: Context, batch: ForegroundLane): Promise<void> {
  const { repository, queue } = context;
  queue.foregroundLanes.delete(batch);
  for (const run of queue.runner.in(batch)) run.lane = queue.foregroundLaneOf(run.id) ?? batch;
  if (batch.open.size === 0) return;
  await changeDownloads(
    context,
    [...batch.open].filter((id) => !queue.foregroundLaneOf(id)),
    {
      applies: inForeground,
      stop: 'cancel',
      apply: (entries) => entries.forEach((entry) => repository.transition(entry, 'pause')),
    },
  );
}
