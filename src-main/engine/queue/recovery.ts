// Clean-up when an engine starts or stops: it brings the stored downloads back to a consistent state after a quit or
// a crash, and deletes those that the user removed.
import { Task } from '../../../src-shared/task/index.ts';
import { discardPart } from '../files/part-path.ts';
import type { Entry } from '../store/entry.ts';
import { deleteEmptyBatches } from '../store/batches.ts';
import { clearPartialAdds, deleteEntries, hasPartialAdds } from '../store/records.ts';
import { isCorruptionError } from '../store/sql.ts';
import { partPathOf, type Storage } from './jobs.ts';
import { moveToFront } from './order.ts';
import type { Queue } from './queue.ts';
import { inSlices } from './slices.ts';

/** Enough to keep Node's thread pool busy. */
const DELETIONS_AT_ONCE = 8;

const mayHavePart = ({ state, cancelledFrom }: Entry): boolean =>
  state === 'cancelled' ? cancelledFrom !== null : state !== 'finished';

/** Deletes the part files. An error, as on an unplugged disk, is ignored so that the download can still be removed. */
export async function discardParts(entries: Entry[]): Promise<void> {
  const discard = (entry: Entry): Task<void> =>
    Task.from(discardPart(partPathOf(entry)).catch(() => undefined));
  const withParts = entries.filter(mayHavePart);
  if (withParts.length > 0) await Task.map(withParts, discard, { concurrency: DELETIONS_AT_ONCE });
}

/** Deletes the part files and checkpoints of stopped downloads. A cancelled one loses its secrets too, and its undo. */
export async function dropProgress({ store, repository }: Storage, entries: Entry[]): Promise<void> {
  await discardParts(entries);
  for (const { id, state } of entries) {
    store.setCheckpoint(id, null);
    repository.change(repository.entry(id), {
      received: 0,
      activeMs: 0,
      cancelledFrom: null,
      ...(state === 'cancelled' && { secret: null }),
    });
  }
}

/** Hides the downloads of the adds that were cut short, since an add is whole or nothing. */
async function removePartlyAdded({ store, repository }: Storage): Promise<void> {
  if (!hasPartialAdds(store.sql)) return;
  for await (const slice of inSlices(store.find.partlyAdded()))
    for (const id of slice) repository.change(repository.entry(id), { removed: true });
  store.transact(clearPartialAdds);
}

async function deleteRemoved({ store, repository }: Storage): Promise<void> {
  const removedIds = store.find.removed();
  for await (const slice of inSlices(removedIds)) {
    const entries = slice.map((id) => repository.entry(id)).filter(({ removed }) => removed);
    const ids = entries.map(({ id }) => id);
    await discardParts(entries);
    store.transact((sql) => deleteEntries(sql, ids));
    for (const { secret } of entries) store.releaseSecret(secret);
  }
  if (removedIds.length > 0) store.transact(deleteEmptyBatches);
}

/** Deletes for good what was kept to allow an undo: removed downloads, and the progress of cancelled ones. */
export async function purgeRemoved(storage: Storage): Promise<void> {
  const { store, repository } = storage;
  store.flushPending();
  for await (const slice of inSlices(store.find.undoable())) {
    const entries = slice.map((id) => repository.entry(id));
    await dropProgress(
      storage,
      entries.filter(({ cancelledFrom }) => cancelledFrom !== null),
    );
  }
  try {
    await removePartlyAdded(storage);
    await deleteRemoved(storage);
  } catch (error) {
    // On a full disk they stay hidden, until a later engine can delete them.
    if (isCorruptionError(error)) throw error;
  }
}

/** Downloads that the queue was running go back to its front. Those of a `winch get`, which has ended, are paused. */
export function requeueInterrupted(storage: Storage): void {
  const { store, repository } = storage;
  const entries = [...store.find.active(), ...store.find.waiting('foreground')].map((id) =>
    repository.entry(id),
  );
  const moved = entries.map((entry) =>
    repository.transition(entry, entry.lane === 'foreground' ? 'pause' : 'requeue'),
  );
  moveToFront(
    storage,
    moved.filter(({ state }) => state === 'waiting').map(({ id }) => id),
  );
}

/** The ids of downloads whose files were complete when the last engine was killed, but not yet recorded as finished. */
export const nearlyFinished = ({ store, repository }: Storage): string[] =>
  store.find.finishing().filter((id) => ['waiting', 'paused'].includes(repository.entry(id).state));

/** Runs their last steps. A download that turns out to need the network is stopped, since nobody asked to resume it. */
export function completeInterrupted(storage: Storage, queue: Queue, ids: string[]): Promise<void> {
  return queue.locks.withLock(ids, async () => {
    const finish = async (id: string): Promise<void> => {
      queue.runner.start(storage.repository.entry(id), queue.lanes.now);
      const task = queue.runner.find(id)?.handle.task;
      task?.onProgress(({ activity }) => {
        if (activity.phase !== 'saving' && activity.phase !== 'verifying') task.cancel();
      });
      await task?.catch(() => undefined);
      await queue.runner.stop(id, 'cancel');
    };
    await Promise.all(ids.map(finish));
  });
}
