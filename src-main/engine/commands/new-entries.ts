// Stores new downloads: their entries in the database, and their secrets (logins, headers) in the vault.
import { nameFromUrl } from '../files/names.ts';
import { partNameFor } from '../files/part-path.ts';
import { nameFields } from '../queue/download-repository.ts';
import type { Entry } from '../store/entry.ts';
import { reserveIds, writeReceipt } from '../store/records.ts';
import { entryInserter, writePieces } from '../store/tables.ts';
import type { Context } from './context.ts';
import type { PreparedRequest } from './prepare-requests.ts';

export interface AddedDownload {
  prepared: PreparedRequest;
  /** The vault's reference to the request's secrets, or null if it has none. */
  secret: string | null;
  /** The existing download that this request reuses. No new entry is inserted for it. */
  existingId?: string | undefined;
}

/** The fields that all downloads of one command share. `findExisting` recognises a list by its shared `addedAt`. */
type CommonFields = Pick<Entry, 'state' | 'lane' | 'addedAt'> & Partial<Entry>;

function newEntry(
  id: string,
  position: number,
  { prepared, secret }: AddedDownload,
  common: CommonFields,
): Entry {
  const name = prepared.requested.requestedName ?? nameFromUrl(prepared.requested.url);
  return {
    id,
    position,
    secret,
    removed: false,
    size: prepared.requested.expectedSize,
    received: 0,
    resumable: null,
    endedAt: null,
    savedFolder: null,
    partName: partNameFor(name, id),
    verified: null,
    folderIdentity: null,
    bodyRedirect: null,
    wasKept: false,
    mismatch: null,
    failureCode: null,
    failureDetail: null,
    ...nameFields(name),
    ...prepared.requested,
    ...common,
  };
}

/**
 * Saves the requests' secrets in the vault, then runs `work`. If `work` fails, the secrets that no entry refers to
 * are erased.
 */
export async function withSecrets<Result>(
  { store: { vault } }: Context,
  preparedRequests: PreparedRequest[],
  work: (addedDownloads: AddedDownload[]) => Promise<Result>,
): Promise<Result> {
  const references = await vault.save(preparedRequests.map(({ secrets }) => secrets));
  try {
    return await work(
      preparedRequests.map((prepared, index) => ({ prepared, secret: references[index] ?? null })),
    );
  } catch (error) {
    vault.release(new Set(references.filter((reference) => reference !== null)));
    throw error;
  }
}

/**
 * Inserts the downloads at the end of the queue in one transaction, and returns their ids. With an idempotency
 * `key`, it also stores the ids under that key.
 */
export function insertEntries(
  { store, repository }: Context,
  addedDownloads: AddedDownload[],
  common: CommonFields,
  key?: string,
): string[] {
  const ids: string[] = [];
  store.transact((sql) => {
    const nextId = reserveIds(sql, addedDownloads.filter(({ existingId }) => !existingId).length);
    const insert = entryInserter(sql);
    let position = Math.ceil(store.find.lastPosition());
    for (const added of addedDownloads) {
      const id = added.existingId ?? nextId();
      if (!added.existingId) {
        position += 1;
        insert(newEntry(id, position, added, common));
      }
      if (added.prepared.pieces) writePieces(sql, id, added.prepared.pieces);
      ids.push(id);
    }
    if (key !== undefined) writeReceipt(sql, key, ids);
  });
  repository.broadcast({ listChanged: true });
  return ids;
}
