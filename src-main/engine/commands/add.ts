import type { Entry } from '../store/entry.ts';
import { readReceipt } from '../store/records.ts';
import type { Argument, Context } from './context.ts';
import { checkExactNames, withPreparedRequests } from './prepare-requests.ts';
import { withoutExisting } from './skip-existing.ts';
import { insertEntries, withSecrets } from './new-entries.ts';

/** The fields that a new download starts with, for each value of the `start` argument. */
const INITIAL_FIELDS = {
  queued: { state: 'waiting', lane: 'queue' },
  paused: { state: 'paused', lane: 'queue' },
  now: { state: 'waiting', lane: 'now', startAt: null },
} satisfies Record<Argument<'add'>['start'], Partial<Entry>>;

const isOnItsWay = ({ state }: Entry): boolean => ['waiting', 'active', 'paused'].includes(state);

/**
 * Adds all of the requests to the download list, or none, and returns their ids once they are saved. `key` is an
 * idempotency key: a call that repeats it adds nothing, and returns the ids of the first call. `beforeStart` is
 * called when the downloads exist but none has started.
 */
export async function add(
  context: Context,
  { requests, start, key, batch }: Argument<'add'>,
  beforeStart?: (newIds: string[]) => void,
): Promise<string[]> {
  const { store, queue } = context;
  const receipt = key === undefined ? undefined : readReceipt(store.sql, key);
  if (receipt) return receipt;
  if (requests.length === 0) return [];

  return withPreparedRequests(context, requests, (allRequests) =>
    withoutExisting(context, allRequests, isOnItsWay, async (preparedRequests) => {
      await checkExactNames(context, preparedRequests);
      return withSecrets(context, preparedRequests, async (addedDownloads) => {
        const ids = await insertEntries(
          context,
          addedDownloads,
          { ...INITIAL_FIELDS[start], addedAt: Date.now() },
          { key, batch },
        );
        beforeStart?.(ids);
        await store.saved().finally(() => queue.update());
        return ids;
      });
    }),
  );
}
