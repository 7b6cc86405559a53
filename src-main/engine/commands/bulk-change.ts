import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';

export interface BulkChange {
  applies(entry: Entry): boolean;
  /** Completes "A download that is finished cannot be…". Without it, applying to none is no error. */
  refusal?: string;
  /** What to do first to its transfer, if it has one. */
  stop?: 'pause' | 'cancel';
  apply(entries: Entry[]): unknown;
}

/** The steps that commands on several downloads share. It returns once the change is on the disk. */
export function changeDownloads(
  context: Context,
  given: readonly string[],
  bulkChange: BulkChange,
): Promise<void> {
  const { store, repository, queue } = context;
  const { applies, refusal, stop } = bulkChange;
  const ids = [...new Set(given)];
  const applied = queue.locks.withLock(ids, async () => {
    const all = ids.map((id) => (refusal ? repository.listedEntry(id) : repository.entry(id)));
    let entries = all.filter(applies);
    if (refusal && all[0] && entries.length === 0)
      throw new CommandError('wrong-state', `A download that is ${all[0].state} cannot be ${refusal}`);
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
