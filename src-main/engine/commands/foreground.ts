// Foreground downloads are those that a `get` command waits for. Each `get` has a lane of its own: a group of
// downloads that run apart from the queue, and only for as long as that command is connected.
import type { ForegroundLane } from '../queue/lane.ts';
import { isWaitingOrActive } from '../queue/transitions.ts';
import type { Entry } from '../store/entry.ts';
import { changeDownloads } from './bulk-change.ts';
import type { Context } from './context.ts';
import { inForeground } from './control.ts';

/**
 * Whether a download was in the foreground when its engine stopped. A pause by the user moves a download to the
 * queue lane, so a paused download that is still in the foreground lane was interrupted.
 */
const wasInterrupted = ({ lane, state, removed }: Entry): boolean =>
  !removed && lane === 'foreground' && (state === 'paused' || isWaitingOrActive(state));

/** Adds a download to the lane of a `get`. If two commands request the same download, it runs once for both. */
export function moveToForeground({ repository, queue }: Context, entry: Entry, lane: ForegroundLane): void {
  const running = queue.runner.findRunning(entry.id);
  if (running) {
    if (!inForeground(entry)) running.lane = lane;
    repository.change(entry, { lane: 'foreground' });
  } else {
    repository.transition(entry, 'startNow', { lane: 'foreground', startAt: null });
  }
  lane.join(entry.id);
}

/** Resumes the downloads of a `get` command that has reconnected after its previous engine stopped. */
export async function carryOn(context: Context, ids: string[], lane: ForegroundLane): Promise<void> {
  await changeDownloads(
    context,
    ids.filter((id) => context.store.get(id)),
    {
      applies: wasInterrupted,
      apply: (entries) => entries.forEach((entry) => moveToForeground(context, entry, lane)),
    },
  );
}

/** Closes the lane of a `get` that has ended, and pauses the downloads that no other `get` is waiting for. */
export async function leaveForeground(context: Context, lane: ForegroundLane): Promise<void> {
  const { repository, queue } = context;
  queue.foregroundLanes.delete(lane);
  for (const running of queue.runner.runningIn(lane))
    running.lane = queue.foregroundLaneOf(running.id) ?? lane;
  if (lane.unfinished.size === 0) return;
  await changeDownloads(
    context,
    [...lane.unfinished].filter((id) => !queue.foregroundLaneOf(id)),
    {
      applies: inForeground,
      stop: 'cancel',
      apply: (entries) => entries.forEach((entry) => repository.transition(entry, 'pause')),
    },
  );
}
