// Commands that start, stop, remove and reorder downloads.
import type { State } from '../../../src-shared/contract/download.ts';
import { canTransition, isWaitingOrActive, type Transition } from '../queue/transitions.ts';
import { moveBefore, moveToBack } from '../queue/order.ts';
import { discardParts } from '../queue/recovery.ts';
import type { Entry } from '../store/entry.ts';
import { changeDownloads } from './bulk-change.ts';
import type { Argument, Context } from './context.ts';

const can =
  (move: Transition) =>
  (entry: Entry): boolean =>
    !entry.removed && canTransition(entry.state, move);

/** A command is waiting for it, so the queue must not take it over. */
export const inForeground = ({ lane, state }: Entry): boolean =>
  lane === 'foreground' && isWaitingOrActive(state);

export const allThatAre = ({ store }: Context, ...states: State[]): string[] =>
  store.listing.ids({ states }, { sort: 'added', descending: false, offset: 0 });

export const pause = (context: Context, ids: string[], refusal?: string): Promise<void> =>
  changeDownloads(context, ids, {
    applies: can('pause'),
    refusal,
    stop: 'pause',
    apply: (entries) =>
      entries.forEach((entry) => context.repository.transition(entry, 'pause', { lane: 'queue' })),
  });

export const enqueue = (
  context: Context,
  ids: string[],
  move: 'resume' | 'retry',
  refusal?: string,
): Promise<void> =>
  changeDownloads(context, ids, {
    applies: can(move),
    refusal,
    apply: (entries) =>
      entries.forEach((entry) => context.repository.transition(entry, move, { lane: 'queue' })),
  });

export function startNow(context: Context, ids: string[]): Promise<void> {
  const { repository, queue } = context;
  const hurry = (entry: Entry): void => {
    const run = queue.runner.findRunning(entry.id);
    if (run) run.lane = queue.lanes.now;
    if (run) repository.change(entry, { lane: 'now' });
    else repository.transition(entry, 'hurry', { lane: 'now', startAt: null });
  };
  return changeDownloads(context, ids, {
    applies: (entry) => entry.state === 'active' || canTransition(entry.state, 'hurry'),
    refusal: 'started',
    apply: (entries) => entries.filter((entry) => !inForeground(entry)).forEach(hurry),
  });
}

export const cancel = (context: Context, ids: string[]): Promise<void> =>
  changeDownloads(context, ids, {
    applies: can('cancel'),
    refusal: 'cancelled',
    stop: 'cancel',
    async apply(entries) {
      await discardParts(entries);
      for (const entry of entries) {
        context.store.setCheckpoint(entry.id, null);
        context.repository.transition(entry, 'cancel', { lane: 'queue', received: 0, secret: null });
      }
    },
  });

export function remove(context: Context, ids: string[]): Promise<void> {
  const { repository } = context;
  const hide = (entry: Entry): Entry => {
    if (inForeground(entry)) return repository.transition(entry, 'pause', { lane: 'queue', removed: true });
    if (entry.state === 'active') return repository.transition(entry, 'requeue', { removed: true });
    return repository.change(entry, { removed: true });
  };
  return changeDownloads(context, ids, {
    applies: () => true,
    refusal: 'removed',
    stop: 'cancel',
    apply: (all) => all.forEach(hide),
  });
}

export const restore = (context: Context, ids: string[]): Promise<void> =>
  changeDownloads(context, ids, {
    applies: ({ removed }) => removed,
    apply: (entries) => entries.forEach((entry) => context.repository.change(entry, { removed: false })),
  });

export function move(context: Context, { ids, before }: Argument<'move'>): Promise<void> {
  const apply = (entries: Entry[]): void => {
    const moving = entries.map(({ id }) => id);
    if (before === null) moveToBack(context, moving);
    else moveBefore(context, moving, context.repository.listedEntry(before).id);
  };
  return changeDownloads(context, ids, {
    applies: ({ state }) => state !== 'finished',
    refusal: 'moved',
    apply,
  });
}

export function change(
  context: Context,
  { ids, limit, connections, startAt }: Argument<'change'>,
): Promise<void> {
  const tune = (entry: Entry): void => {
    const changed = context.repository.change(entry, {
      ...(limit !== undefined && { speedLimit: limit }),
      ...(connections !== undefined && { connections }),
      ...(startAt !== undefined && !inForeground(entry) && { startAt, lane: 'queue' }),
    });
    context.queue.runner.find(entry.id)?.tune(changed);
  };
  return changeDownloads(context, ids, {
    applies: ({ state }) => state !== 'finished',
    refusal: 'changed',
    apply: (entries) => entries.forEach(tune),
  });
}
