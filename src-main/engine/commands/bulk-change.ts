import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';

/** Describes a command, such as pause or cancel, that changes several downloads at once. */
export interface BulkChange {
  /** Whether the command can act on this download. Other downloads are skipped. */
  applies(entry: Entry): boolean;
  /**
   * Completes the error "A download that is finished cannot be…", which is thrown if the command applies to none of
   * the downloads. Without a verb that is no error, and downloads that were removed from the list are accepted too.
   */
  verb?: string;
  /** How to stop a download's transfer, if it has one, before `apply` is called. */
  stop?: 'pause' | 'cancel';
  apply(entries: Entry[]): unknown;
}

/** Locks the downloads, stops their transfers and applies the change. Resolves once the change is saved to disk. */
export function changeDownloads(
  context: Context,
  requestedIds: readonly string[],
  bulkChange: BulkChange,
): Promise<void> {
  const { store, repository, queue } = context;
  const { applies, verb, stop } = bulkChange;
  const ids = [...new Set(requestedIds)];
  const applied = queue.locks.withLock(ids, async () => {
    const all = ids.map((id) => (verb ? repository.listedEntry(id) : repository.entry(id)));
    let entries = all.filter(applies);
    if (verb && all[0] && entries.length === 0)
      throw new CommandError('wrong-state', `A download that is ${all[0].state} cannot be ${verb}`);
    if (stop) {
      const stopping = new Set(entries.map(({ id }) => id).filter((id) => queue.runner.find(id)));
      await Promise.all([...stopping].map((id) => queue.runner.stop(id, stop)));
      // A transfer may have ended while it was being stopped.
      entries = entries
        .map((entry) => (stopping.has(entry.id) ? repository.entry(entry.id) : entry))
        .filter(applies);
    }
    await bulkChange.apply(entries);
  });
  return applied.then(() => store.saved());
}
