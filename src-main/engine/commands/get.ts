import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import type { Batch } from '../queue/lane.ts';
import type { Entry } from '../store/entry.ts';
import { spareTurn } from '../turns.ts';
import type { Context } from './context.ts';
import { findEarlier, isSpokenFor } from './earlier.ts';
import { takeToForeground } from './foreground.ts';
import { checkExactNames, withPlans, type Plan } from './plan.ts';
import { record, withSecrets, type Arrival } from './record.ts';

/** So many are on their way to the server while the rest of a list is recorded. */
const HEAD_START = 32;
/** The rest is recorded so many at a time, which holds up no reply for long. */
const SLICE = 200;

/** Its transfer may have ended, or another command been at it, since it was found. */
function stillThere({ ledger }: Context, id: string | undefined): Entry | undefined {
  const entry = id === undefined ? undefined : ledger.entry(id);
  return entry?.state === 'cancelled' || entry?.removed ? undefined : entry;
}

function takeUp(context: Context, earlier: Entry, { plan, secret }: Arrival, batch: Batch): void {
  const isShared = isSpokenFor(context, earlier);
  if (isShared) context.store.releaseSecret(secret);
  const entry = isShared ? earlier : context.ledger.change(earlier, { ...plan.asked, secret });
  if (entry.state !== 'finished') takeToForeground(context, entry, batch);
  context.recovered.delete(entry.id);
}

function enlist(context: Context, arrivals: Arrival[], addedAt: number, batch: Batch): string[] {
  for (const arrival of arrivals) arrival.earlierId = stillThere(context, arrival.earlierId)?.id;
  const ids = record(context, arrivals, { state: 'waiting', lane: 'foreground', startAt: null, addedAt });
  for (const [index, arrival] of arrivals.entries()) {
    const id = ids[index] as string;
    if (arrival.earlierId) takeUp(context, context.ledger.entry(id), arrival, batch);
    else batch.join(id);
  }
  return ids;
}

async function start(context: Context, arrivals: Arrival[], batch: Batch): Promise<string[]> {
  const { store, queue } = context;
  const addedAt = Date.now();
  const ids = enlist(context, arrivals.slice(0, HEAD_START), addedAt, batch);
  await Promise.all([store.saved(), queue.starter.load()]);
  queue.review();
  if (ids.length === arrivals.length) return ids;

  // Their requests leave while their start is committed.
  await store.saved();
  while (ids.length < arrivals.length) {
    await spareTurn();
    ids.push(...enlist(context, arrivals.slice(ids.length, ids.length + SLICE), addedAt, batch));
    queue.review();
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

export function get(context: Context, requests: DownloadRequest[], batch: Batch): Promise<string[]> {
  return withPlans(context, requests, (plans) => {
    const earlierIds = findEarlier(context, plans);
    return context.queue.holds.during(
      earlierIds.filter((id) => id !== undefined),
      async () => {
        await clearTheWay(context, plans, earlierIds);
        return withSecrets(context, plans, (arrivals) =>
          start(
            context,
            arrivals.map((arrival, index) => ({ ...arrival, earlierId: earlierIds[index] })),
            batch,
          ),
        );
      },
    );
  });
}
