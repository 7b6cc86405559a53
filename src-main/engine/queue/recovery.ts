// Clean-up when an engine starts or stops: it brings the stored downloads back to a consistent state after a quit or
// a crash, and deletes those that the user removed.
import { Task } from '../../../src-shared/task/index.ts';
import { discardPart } from '../files/part-path.ts';
import type { Entry } from '../store/entry.ts';
import { deleteEntries } from '../store/records.ts';
import { partPathOf, type Storage } from './jobs.ts';
import { moveToFront } from './order.ts';
import type { Queue } from './queue.ts';

/** Enough to keep Node's thread pool busy. */
const DELETIONS_AT_ONCE = 8;

/** Deletes the part files. An error, as on an unplugged disk, is ignored so that the download can still be removed. */
export async function discardParts(entries: Entry[]): Promise<void> {
  const discard = (entry: Entry): Task<void> =>
    Task.from(discardPart(partPathOf(entry)).catch(() => undefined));
  const unfinished = entries.filter(({ state }) => state !== 'finished');
  if (unfinished.length > 0) await Task.map(unfinished, discard, { concurrency: DELETIONS_AT_ONCE });
}

/** Permanently deletes the downloads that the user removed. Until now they were only hidden, to allow an undo. */
export async function purgeRemoved({ store, repository }: Storage): Promise<void> {
  store.flushPending();
  const entries = store.find
    .removed()
    .map((id) => repository.entry(id))
    .filter(({ removed }) => removed);
  if (entries.length === 0) return;
  await discardParts(entries);
  try {
    store.transact((sql) =>
      deleteEntries(
        sql,
        entries.map(({ id }) => id),
      ),
    );
    for (const { secret } of entries) store.releaseSecret(secret);
  } catch {
    // On a full disk they stay hidden, until a later engine can delete them.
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
