// Stores new downloads: their entries in the database, and their secrets (logins, headers) in the vault.
import { nameFromUrl } from '../files/names.ts';
import { partNameFor } from '../files/part-path.ts';
import { nameFields } from '../queue/download-repository.ts';
import { inSlices } from '../queue/slices.ts';
import { insertBatch } from '../store/batches.ts';
import type { Entry } from '../store/entry.ts';
import { toId } from '../store/ids.ts';
import { beginPartialAdd, endPartialAdd, reserveRows, writeReceipt } from '../store/records.ts';
import type { Sql } from '../store/sql.ts';
import { insertRows, writePieces, writeProtocolOptions } from '../store/tables.ts';
import { nameFromLinks } from './batch-name.ts';
import type { Context } from './context.ts';
import type { PreparedRequest } from './prepare-requests.ts';

/** Inserting this many downloads takes about a tenth of a second on a slow machine. */
const ROWS_PER_TRANSACTION = 1000;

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
    cancelledFrom: null,
    batch: null,
    activeMs: 0,
    size: prepared.requested.expectedSize,
    received: 0,
    resumable: null,
    endedAt: null,
    savedFolder: null,
    partName: partNameFor(name, id),
    verified: null,
    folderIdentity: prepared.folderIdentity,
    bodyRedirect: null,
    wasKept: false,
    mismatch: null,
    etag: null,
    uploaded: null,
    seededMs: null,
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

export interface InsertOptions {
  /** The `batch` argument of the command. */
  batch?: string | false | undefined;
  /** An idempotency key, under which the ids are stored. */
  key?: string | undefined;
}

/** Reserves a row for each new download, and stores their batch if they form one. */
function reserve(
  sql: Sql,
  newDownloads: AddedDownload[],
  addedAt: number,
  batchName: InsertOptions['batch'],
): { first: number; batch: number | null } {
  const first = reserveRows(sql, newDownloads.length);
  if (newDownloads.length < 2 || batchName === false) return { first, batch: null };
  const givenName = batchName?.trim();
  const name = givenName || nameFromLinks(newDownloads.map(({ prepared }) => prepared.requested.url));
  insertBatch(sql, { id: first, last: first + newDownloads.length - 1, name, addedAt }, Boolean(givenName));
  return { first, batch: first };
}

/**
 * Inserts the downloads at the end of the queue, all or none, and returns their ids. A long list takes several
 * transactions, so that the engine is not held up. It is marked as partial until the last, which a crash would leave out.
 */
export async function insertEntries(
  { store, repository, queue }: Context,
  addedDownloads: AddedDownload[],
  common: CommonFields,
  options: InsertOptions,
): Promise<string[]> {
  const newDownloads = addedDownloads.filter(({ existingId }) => !existingId);
  const isLong = newDownloads.length > ROWS_PER_TRANSACTION;
  let reserved: ReturnType<typeof reserve> = { first: 0, batch: null };
  let ids: string[] = [];
  let inserted = 0;

  const begin = (sql: Sql): void => {
    reserved = reserve(sql, newDownloads, common.addedAt, options.batch);
    let row = reserved.first;
    ids = addedDownloads.map(({ existingId }) => existingId ?? toId(row++));
  };
  const insert = (sql: Sql, slice: AddedDownload[]): void => {
    const position = Math.ceil(store.find.lastPosition()) + 1;
    const fields = { ...common, batch: reserved.batch };
    const idAt = (index: number): string => toId(reserved.first + inserted + index);
    insertRows(
      sql,
      slice.map((added, index) => newEntry(idAt(index), position + index, added, fields)),
    );
  };
  const end = (sql: Sql): void => {
    for (const [index, { prepared }] of addedDownloads.entries()) {
      if (prepared.pieces) writePieces(sql, ids[index] as string, prepared.pieces);
      if (prepared.protocol) writeProtocolOptions(sql, ids[index] as string, prepared.protocol);
    }
    if (options.key !== undefined) writeReceipt(sql, options.key, ids);
  };

  if (!isLong) {
    store.transact((sql) => {
      begin(sql);
      insert(sql, newDownloads);
      end(sql);
    });
    repository.broadcast({ listChanged: true });
    return ids;
  }

  store.transact((sql) => {
    begin(sql);
    beginPartialAdd(sql, reserved.first, reserved.first + newDownloads.length - 1);
  });
  const newIds = ids.filter((_, index) => !addedDownloads[index]?.existingId);
  // The lock keeps the queue and other commands away from downloads that may yet be taken back.
  await queue.locks.withLock(newIds, async () => {
    try {
      for await (const slice of inSlices(newDownloads, ROWS_PER_TRANSACTION)) {
        store.transact((sql) => insert(sql, slice));
        inserted += slice.length;
      }
      store.transact((sql) => {
        end(sql);
        endPartialAdd(sql, reserved.first);
      });
    } catch (error) {
      for await (const slice of inSlices(newIds.slice(0, inserted)))
        for (const id of slice) repository.change(repository.entry(id), { removed: true });
      throw error;
    }
    repository.broadcast({ listChanged: true });
    await store.saved();
  });
  return ids;
}
