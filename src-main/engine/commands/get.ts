// The `get` command: downloads a list in the foreground, that is, apart from the queue while the caller waits.
import type { ForegroundLane } from '../queue/lane.ts';
import type { Entry } from '../store/entry.ts';
import type { Argument, Context } from './context.ts';
import { findExisting, isInUseOrFinished } from './existing-downloads.ts';
import { moveToForeground } from './foreground.ts';
import { checkExactNames, withPreparedRequests, type PreparedRequest } from './prepare-requests.ts';
import { insertEntries, withSecrets, type AddedDownload, type InsertOptions } from './new-entries.ts';
import { withoutExisting } from './skip-existing.ts';

/**
 * The current entry of a matched download, unless it has been cancelled or removed. Its transfer may have ended, or
 * another command may have changed it, since `findExisting` returned its id.
 */
function reusableEntry({ repository }: Context, id: string | undefined): Entry | undefined {
  if (id === undefined) return undefined;
  const entry = repository.entry(id);
  return entry.state === 'cancelled' || entry.removed ? undefined : entry;
}

/** Continues an existing download. It takes the new request's options and secrets, unless it is in use or finished. */
function reuse(
  context: Context,
  id: string,
  { prepared, secret }: AddedDownload,
  lane: ForegroundLane,
): void {
  let entry = context.repository.entry(id);
  // A download with bytes to lose still waits for the folder that has them.
  const { folderIdentity } = entry.received > 0 ? entry : prepared;
  if (isInUseOrFinished(context, entry)) context.store.releaseSecret(secret);
  else entry = context.repository.change(entry, { ...prepared.requested, secret, folderIdentity });
  if (entry.state !== 'finished') moveToForeground(context, entry, lane);
  context.recovered.delete(id);
}

/** Inserts the whole list and starts it once it is saved. */
async function saveAndStart(
  context: Context,
  addedDownloads: AddedDownload[],
  lane: ForegroundLane,
  batch: InsertOptions['batch'],
): Promise<string[]> {
  const { store, queue } = context;
  const ids = await insertEntries(
    context,
    addedDownloads,
    {
      state: 'waiting',
      lane: 'foreground',
      startAt: null,
      addedAt: Date.now(),
    },
    { batch },
  );
  for (const [index, added] of addedDownloads.entries()) {
    if (added.existingId) reuse(context, added.existingId, added, lane);
    else lane.join(ids[index] as string);
  }
  await store.saved();
  queue.update();
  return ids;
}

/** Drops the paused transfers of reused downloads, which would otherwise resume with the old request's headers. */
async function dropPausedTransfers(context: Context, existingIds: (string | undefined)[]): Promise<void> {
  for (const id of existingIds) {
    const entry = reusableEntry(context, id);
    if (entry && !isInUseOrFinished(context, entry)) await context.queue.runner.stop(entry.id, 'cancel');
  }
}

function startOrReuse(
  context: Context,
  preparedRequests: PreparedRequest[],
  lane: ForegroundLane,
  batch: InsertOptions['batch'],
): Promise<string[]> {
  const existingIds = findExisting(context, preparedRequests);
  const sharesExistingFile = (index: number): boolean => {
    const entry = reusableEntry(context, existingIds[index]);
    return entry !== undefined && isInUseOrFinished(context, entry);
  };
  const idsToLock = existingIds.filter((id) => id !== undefined);
  return context.queue.locks.withLock(idsToLock, async () => {
    await checkExactNames(context, preparedRequests, sharesExistingFile);
    await dropPausedTransfers(context, existingIds);
    return withSecrets(context, preparedRequests, (addedDownloads) => {
      const matched = addedDownloads.map((added, index) => ({
        ...added,
        existingId: reusableEntry(context, existingIds[index])?.id,
      }));
      return saveAndStart(context, matched, lane, batch);
    });
  });
}

/** Starts the requests in `lane`, reusing the existing downloads that match. Returns an id for each request. */
export function get(
  context: Context,
  { requests, batch }: Argument<'get'>,
  lane: ForegroundLane,
): Promise<string[]> {
  // A download that nothing is running is not skipped but reused, so that this command brings it to its end.
  const isOnItsWay = (entry: Entry): boolean => isInUseOrFinished(context, entry);
  return withPreparedRequests(context, requests, (preparedRequests) =>
    withoutExisting(context, preparedRequests, isOnItsWay, (needed) =>
      startOrReuse(context, needed, lane, batch),
    ),
  );
}
