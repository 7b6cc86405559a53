// Writes the entries of new downloads.
import { nameFromUrl } from '../files/names.ts';
import { partNameFor } from '../files/part-path.ts';
import { named } from '../queue/download-repository.ts';
import type { Entry } from '../store/entry.ts';
import { reserveIds, writeReceipt } from '../store/records.ts';
import { entryInserter, writePieces } from '../store/tables.ts';
import type { Context } from './context.ts';
import type { Plan } from './plan.ts';

export interface AddedDownload {
  plan: Plan;
  /** Where in the vault its secrets are. */
  secret: string | null;
  /** The download that it carries on, which needs no new entry. */
  earlierId?: string | undefined;
}

/** What the downloads of one command have in common. Their one time is how they are known to belong together. */
type Common = Pick<Entry, 'state' | 'lane' | 'addedAt'> & Partial<Entry>;

function newEntry(id: string, position: number, { plan, secret }: AddedDownload, common: Common): Entry {
  const name = plan.asked.requestedName ?? nameFromUrl(plan.asked.url);
  return {
    id,
    position,
    secret,
    removed: false,
    size: plan.asked.expectedSize,
    received: 0,
    resumable: null,
    endedAt: null,
    savedFolder: null,
    partName: partNameFor(name, id),
    verified: null,
    failureCode: null,
    failureDetail: null,
    ...named(name),
    ...plan.asked,
    ...common,
  };
}

/** Puts the secrets in the vault for `work`. If that fails, those that it has not recorded are erased. */
export async function withSecrets<Result>(
  { store: { vault } }: Context,
  plans: Plan[],
  work: (addedDownloads: AddedDownload[]) => Promise<Result>,
): Promise<Result> {
  const references = await vault.keep(plans.map(({ secrets }) => secrets));
  try {
    return await work(plans.map((plan, index) => ({ plan, secret: references[index] ?? null })));
  } catch (error) {
    vault.release(new Set(references.filter((reference) => reference !== null)));
    throw error;
  }
}

/** Writes all or none, last in the queue, and returns their ids. With a `key`, it keeps a receipt. */
export function record(
  { store, repository }: Context,
  addedDownloads: AddedDownload[],
  common: Common,
  key?: string,
): string[] {
  const ids: string[] = [];
  store.transact((sql) => {
    const nextId = reserveIds(sql, addedDownloads.filter(({ earlierId }) => !earlierId).length);
    const insert = entryInserter(sql);
    let position = Math.ceil(store.find.lastPosition());
    for (const added of addedDownloads) {
      const id = added.earlierId ?? nextId();
      if (!added.earlierId) insert(newEntry(id, ++position, added, common));
      if (added.plan.pieces) writePieces(sql, id, added.plan.pieces);
      ids.push(id);
    }
    if (key !== undefined) writeReceipt(sql, key, ids);
  });
  repository.broadcast({ listChanged: true });
  return ids;
}
