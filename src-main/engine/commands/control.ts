// Commands that start, pause and reorder downloads.
import type { State } from '../../../src-shared/contract/download.ts';
import { canTransition, isWaitingOrActive, type Transition } from '../queue/transitions.ts';
import { firstStaying, moveBefore, moveToBack } from '../queue/order.ts';
import type { Entry } from '../store/entry.ts';
import { changeDownloads } from './bulk-change.ts';
import type { Argument, Context } from './context.ts';

export const can =
  (transition: Transition) =>
  (entry: Entry): boolean =>
    !entry.removed && canTransition(entry.state, transition);

/**
 * Whether a `get` command is waiting for this download, in which case the queue must not take it over. A download's
 * lane says what starts it: the queue in its turn (`queue`), the user ahead of the queue (`now`), or `get`
 * (`foreground`).
 */
export const inForeground = ({ lane, state }: Entry): boolean =>
  lane === 'foreground' && isWaitingOrActive(state);

/** The ids of all downloads in any of these states, oldest first. */
export const idsInStates = ({ store }: Context, ...states: State[]): string[] =>
  store.listing.ids({ states }, { sort: 'added', descending: false, offset: 0 });

export function pause(
  context: Context,
  { ids, onlyResumable }: Argument<'pause'>,
  verb?: string,
): Promise<void> {
  const { repository, queue } = context;
  const wouldLoseProgress = (id: string): boolean =>
    queue.runner.findRunning(id)?.progress?.resumable === false;
  return changeDownloads(context, onlyResumable ? ids.filter((id) => !wouldLoseProgress(id)) : ids, {
    applies: can('pause'),
    verb,
    stop: 'pause',
    apply: (entries) => entries.forEach((entry) => repository.transition(entry, 'pause', { lane: 'queue' })),
  });
}

/** Puts stopped downloads back in the queue. */
export const enqueue = (
  context: Context,
  ids: string[],
  transition: 'resume' | 'retry',
  verb?: string,
): Promise<void> =>
  changeDownloads(context, ids, {
    applies: can(transition),
    verb,
    apply: (entries) =>
      entries.forEach((entry) => context.repository.transition(entry, transition, { lane: 'queue' })),
  });

/** Starts downloads without waiting for their turn in the queue or for their scheduled time. */
export function startNow(context: Context, ids: string[]): Promise<void> {
  const { repository, queue } = context;
  const moveToNowLane = (entry: Entry): void => {
    const running = queue.runner.findRunning(entry.id);
    if (running) {
      running.lane = queue.lanes.now;
      repository.change(entry, { lane: 'now' });
    } else {
      repository.transition(entry, 'startNow', { lane: 'now', startAt: null });
    }
  };
  return changeDownloads(context, ids, {
    applies: (entry) => entry.state === 'active' || canTransition(entry.state, 'startNow'),
    verb: 'started',
    apply: (entries) => entries.filter((entry) => !inForeground(entry)).forEach(moveToNowLane),
  });
}

export function stopRecording(context: Context, ids: string[]): Promise<void> {
  const { runner } = context.queue;
  return changeDownloads(context, ids, {
    applies: ({ id }) => runner.findRunning(id)?.progress?.recordedSeconds !== undefined,
    verb: 'stopped as a recording',
    apply: (entries) => entries.forEach(({ id }) => runner.findRunning(id)?.handle.stopRecording?.()),
  });
}

export const stopSeeding = (context: Context, ids: string[]): Promise<void> =>
  changeDownloads(context, ids, {
    applies: ({ seededMs }) => seededMs !== null,
    verb: 'stopped from seeding',
    apply: (entries) => entries.forEach(({ id }) => context.queue.seeder.end(id, null)),
  });

/** Moves downloads in the queue to just before the download `before`, or to the end if that is null. */
export function move(context: Context, { ids, before }: Argument<'move'>): Promise<void> {
  let anchor: string | null | undefined;
  const apply = (entries: Entry[]): void => {
    const moving = entries.map(({ id }) => id);
    // It is found before anything has moved, so that every slice goes to the same place.
    if (anchor === undefined) anchor = before === null ? null : firstStaying(context, before, ids);
    if (anchor === null) moveToBack(context, moving);
    else moveBefore(context, moving, anchor);
  };
  return changeDownloads(context, ids, {
    applies: ({ state }) => state !== 'finished',
    verb: 'moved',
    apply,
  });
}

/** Changes the limits, timeouts or start time of downloads, including running ones. */
export function change(context: Context, changes: Argument<'change'>): Promise<void> {
  const { ids, limit, connections, retries, retryWaitSeconds, connectSeconds, silenceSeconds, startAt } =
    changes;
  const update = (entry: Entry): void => {
    const changed = context.repository.change(entry, {
      ...(limit !== undefined && { speedLimit: limit }),
      ...(connections !== undefined && { connections }),
      ...(retries !== undefined && { retries }),
      ...(retryWaitSeconds !== undefined && { retryWaitSeconds }),
      ...(connectSeconds !== undefined && { connectSeconds }),
      ...(silenceSeconds !== undefined && { silenceSeconds }),
      ...(startAt !== undefined && !inForeground(entry) && { startAt, lane: 'queue' }),
    });
    context.queue.runner.find(entry.id)?.applyLimits(changed);
  };
  return changeDownloads(context, ids, {
    applies: ({ state }) => state !== 'finished',
    verb: 'changed',
    apply: (entries) => entries.forEach(update),
  });
}
