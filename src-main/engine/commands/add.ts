import type { Entry } from '../store/entry.ts';
import { readReceipt } from '../store/records.ts';
import type { Argument, Context } from './context.ts';
import { checkExactNames, withPlans } from './plan.ts';
import { record, withSecrets } from './new-entries.ts';

const starts = {
  queued: { state: 'waiting', lane: 'queue' },
  paused: { state: 'paused', lane: 'queue' },
  now: { state: 'waiting', lane: 'now', startAt: null },
} satisfies Record<Argument<'add'>['start'], Partial<Entry>>;

export async function add(context: Context, { requests, start, key }: Argument<'add'>): Promise<string[]> {
  const { store, queue } = context;
  const receipt = key === undefined ? undefined : readReceipt(store.sql, key);
  if (receipt || requests.length === 0) return receipt ?? [];

  return withPlans(context, requests, async (plans) => {
    await checkExactNames(context, plans);
    return withSecrets(context, plans, async (addedDownloads) => {
      const ids = record(context, addedDownloads, { ...starts[start], addedAt: Date.now() }, key);
      await store.saved().finally(() => queue.update());
      return ids;
    });
  });
}
