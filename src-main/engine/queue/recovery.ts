// What an engine does about the way in which the one before it stopped.
import { Task } from '../../../src-shared/task/index.ts';
import { discardPart } from '../files/part-path.ts';
import type { Entry } from '../store/entry.ts';
import { deleteEntries } from '../store/records.ts';
import { partPathOf, type Storage } from './jobs.ts';
import { moveToFront } from './order.ts';
import type { Queue } from './queue.ts';

/** Enough to keep the system's file threads busy. */
const DELETIONS_AT_ONCE = 8;

/** One that cannot be deleted, as on a disk that is gone, must not keep its download from ending. */
export async function discardParts(entries: Entry[]): Promise<void> {
  const discard = (entry: Entry): Task<void> =>
    Task.from(discardPart(partPathOf(entry)).catch(() => undefined));
  const unfinished = entries.filter(({ state }) => state !== 'finished');
  if (unfinished.length > 0) await Task.map(unfinished, discard, { concurrency: DELETIONS_AT_ONCE });
}

/** Deletes for good what was taken off the list. */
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

/** What the queue was running goes on, and what a command was running is left paused. */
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

/** Those that were killed between their last byte and the record of their end. */
export const nearlyFinished = ({ store, repository }: Storage): string[] =>
  store.find.finishing().filter((id) => ['waiting', 'paused'].includes(repository.entry(id).state));

/** Lets their transfers end. One that turns out to need the network is stopped again, as nobody has asked for it. */
export function completeInterrupted(storage: Storage, queue: Queue, ids: string[]): Promise<void> {
  return queue.locks.withLock(ids, async () => {
    const downloader = await queue.starter.load();
    const finish = async (id: string): Promise<void> => {
      queue.runner.start(downloader, storage.repository.entry(id), queue.lanes.now);
      const task = queue.runner.find(id)?.transfer.task;
      task?.onProgress(({ activity }) => ['saving', 'verifying'].includes(activity.phase) || task.cancel());
      await task?.catch(() => undefined);
      await queue.runner.stop(id, 'cancel');
    };
    await Promise.all(ids.map(finish));
  });
}
