import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { inSlices } from '../queue/slices.ts';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';

/** Checking an id takes a few microseconds. */
const IDS_CHECKED_AT_ONCE = 5000;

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
  /** It is called for one slice of the downloads at a time. */
  apply(entries: Entry[]): unknown;
}

/** Stops the transfers of the downloads that the change applies to. Returns the ids of those downloads. */
async function stopTransfers(
  { repository, queue: { runner } }: Context,
  ids: string[],
  { applies, stop }: BulkChange,
): Promise<Set<string>> {
  if (!stop) return new Set();
  const stopping = ids.filter((id) => runner.find(id) && applies(repository.entry(id)));
  await Promise.all(stopping.map((id) => runner.stop(id, stop)));
  return new Set(stopping);
}

/** Locks the downloads, stops their transfers and applies the change. Resolves once the change is saved to disk. */
export function changeDownloads(
  context: Context,
  requestedIds: readonly string[],
  bulkChange: BulkChange,
): Promise<void> {
  const { store, repository, queue } = context;
  const { applies, verb } = bulkChange;
  const ids = [...new Set(requestedIds)];
  const applied = queue.locks.withLock(ids, async () => {
    for await (const slice of inSlices(ids, IDS_CHECKED_AT_ONCE))
      for (const id of slice) repository.checkKnown(id, verb !== undefined);
    const stopped = await stopTransfers(context, ids, bulkChange);
    // A transfer that ended while it was being stopped is skipped, but that is no error.
    let hasApplied = stopped.size > 0;
    for await (const slice of inSlices(ids)) {
      const entries = slice.map((id) => repository.entry(id)).filter(applies);
      if (entries.length === 0) continue;
      hasApplied = true;
      await bulkChange.apply(entries);
      store.flushPending();
    }
    if (verb && ids[0] && !hasApplied) {
      const { state } = repository.entry(ids[0]);
      throw new CommandError('wrong-state', `A download that is ${state} cannot be ${verb}`);
    }
  });
  return applied.then(() => store.saved());
}
