import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import type { ForegroundLane } from '../queue/lane.ts';
import type { Entry } from '../store/entry.ts';
import { spareTurn } from '../turns.ts';
import type { Context } from './context.ts';
import { findEarlier, isSpokenFor } from './existing-downloads.ts';
import { takeToForeground } from './foreground.ts';
import { checkExactNames, withPlans, type Plan } from './plan.ts';
import { record, withSecrets, type AddedDownload } from './new-entries.ts';

/** So many are on their way to the server while the rest of a list is recorded. */
const HEAD_START = 32;
/** The rest is recorded so many at a time, which holds up no reply for long. */
const SLICE = 200;

/** Its transfer may have ended, or another command been at it, since it was found. */
function stillThere({ repository }: Context, id: string | undefined): Entry | undefined {
  const entry = id === undefined ? undefined : repository.entry(id);
  return entry?.state === 'cancelled' || entry?.removed ? undefined : entry;
}

function takeUp(
  context: Context,
  earlier: Entry,
  { plan, secret }: AddedDownload,
  batch: ForegroundLane,
): void {
  const isShared = isSpokenFor(context, earlier);
  if (isShared) context.store.releaseSecret(secret);
  const entry = isShared ? earlier : context.repository.change(earlier, { ...plan.asked, secret });
  if (entry.state !== 'finished') takeToForeground(context, entry, batch);
  context.recovered.delete(entry.id);
}

function enlist(
  context: Context,
  addedDownloads: AddedDownload[],
  addedAt: number,
  batch: ForegroundLane,
): string[] {
  for (const added of addedDownloads) added.earlierId = stillThere(context, added.earlierId)?.id;
  const ids = record(context, addedDownloads, {
    state: 'waiting',
    lane: 'foreground',
    startAt: null,
    addedAt,
  });
  for (const [index, added] of addedDownloads.entries()) {
    const id = ids[index] as string;
    if (added.earlierId) takeUp(context, context.repository.entry(id), added, batch);
    else batch.join(id);
  }
  return ids;
}

async function start(
  context: Context,
  addedDownloads: AddedDownload[],
  batch: ForegroundLane,
): Promise<string[]> {
  const { store, queue } = context;
  const addedAt = Date.now();
  const ids = enlist(context, addedDownloads.slice(0, HEAD_START), addedAt, batch);
  await Promise.all([store.saved(), queue.starter.load()]);
  queue.update();
  if (ids.length === addedDownloads.length) return ids;

  // Their requests leave while their start is committed.
  await store.saved();
  while (ids.length < addedDownloads.length) {
    await spareTurn();
    ids.push(...enlist(context, addedDownloads.slice(ids.length, ids.length + SLICE), addedAt, batch));
    queue.update();
  }
  await store.saved();
  return ids;
}

async function clearTheWay(
  context: Context,
  plans: Plan[],
  earlierIds: (string | undefined)[],
): Promise<void> {
  await checkExactNames(context, plans, (index) => {
    const entry = stillThere(context, earlierIds[index]);
    return entry !== undefined && isSpokenFor(context, entry);
  });
  // A paused transfer would go on with the old request's headers.
  for (const id of earlierIds) {
    const entry = stillThere(context, id);
    if (entry && !isSpokenFor(context, entry)) await context.queue.runner.stop(entry.id, 'cancel');
  }
}

export function get(context: Context, requests: DownloadRequest[], batch: ForegroundLane): Promise<string[]> {
  return withPlans(context, requests, (plans) => {
    const earlierIds = findEarlier(context, plans);
    return context.queue.locks.withLock(
      earlierIds.filter((id) => id !== undefined),
      async () => {
        await clearTheWay(context, plans, earlierIds);
        return withSecrets(context, plans, (addedDownloads) =>
          start(
            context,
            addedDownloads.map((added, index) => ({ ...added, earlierId: earlierIds[index] })),
            batch,
          ),
        );
      },
    );
  });
}
