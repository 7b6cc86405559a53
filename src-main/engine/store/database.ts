// Opens the database file, and replaces a damaged one with the newest good backup.
import Sqlite, { type Database } from 'better-sqlite3';
import fs from 'node:fs';
import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Notice } from '../../../src-shared/contract/events.ts';
import { backupFiles, SMALL_DATABASE_BYTES } from './backups.ts';
import { idsToSkip } from './ids.ts';
import { APPLICATION_ID, FORMAT, formatOf, migrate } from './schema.ts';
import { isCorruptionError } from './sql.ts';

/** Enough for the inner pages of every index. The system caches the rest, outside this process. */
const CACHE_KIB = 4096;
/** A WAL checkpoint (SQLite's, not a download's) blocks the engine while it syncs, so it waits for 16 MiB of log. */
const WAL_CHECKPOINT_PAGES = 4096;

/** The layout of a SQLite file's header: https://www.sqlite.org/fileformat.html */
const HEADER_BYTES = 100;
const USER_VERSION_OFFSET = 60;
const APPLICATION_ID_OFFSET = 68;

export const databaseFile = (folder: string): string => path.join(folder, 'winch.db');

const sizeOf = (file: string): number => fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;

/**
 * Reads the schema's format number, without SQLite where possible: SQLite writes files beside a database that it
 * opens, and a newer release's data must stay untouched.
 */
function peekFormat(file: string): number {
  if (sizeOf(file) === 0) return 0;
  const header = Buffer.alloc(HEADER_BYTES);
  const descriptor = fs.openSync(file, 'r');
  fs.readSync(descriptor, header);
  fs.closeSync(descriptor);
  const isSqlite = header.toString('latin1', 0, 15) === 'SQLite format 3';
  if (!isSqlite || ![0, APPLICATION_ID].includes(header.readUInt32BE(APPLICATION_ID_OFFSET)))
    throw new Sqlite.SqliteError('This is not a database of Winch', 'SQLITE_NOTADB');
  const format = header.readUInt32BE(USER_VERSION_OFFSET);
  return format > FORMAT || sizeOf(`${file}-wal`) === 0 ? format : peekFormatInLog(file);
}

/** The write-ahead log may have a newer format number than the header, and only SQLite can read that log. */
function peekFormatInLog(file: string): number {
  let reader: Database | undefined;
  try {
    reader = new Sqlite(file, { readonly: true });
    return formatOf(reader);
  } catch {
    // A read-only connection must create the -shm file, which fails on a full disk. `open` checks the format again.
    return 0;
  } finally {
    reader?.close();
    fs.rmSync(`${file}-shm`, { force: true });
  }
}

function refuseIfNewer(file: string, format: number): void {
  if (format <= FORMAT) return;
  throw new CommandError(
    'unavailable',
    `${file} was written by a newer Winch (format ${format}; this one reads up to ${FORMAT}). Update Winch to use it`,
  );
}

function open(file: string, checkIntegrity: boolean): Database {
  refuseIfNewer(file, peekFormat(file));
  // Created here so that only this user can read it.
  fs.writeFileSync(file, '', { flag: 'a', mode: 0o600 });
  const database = new Sqlite(file);
  try {
    // Only one process uses the database. Exclusive mode needs no -shm file, which a full disk would refuse.
    database.pragma('locking_mode = EXCLUSIVE');
    refuseIfNewer(file, formatOf(database));
    database.pragma('journal_mode = WAL');
    // On macOS a plain fsync stops at the drive's cache, where a power cut could leave a WAL checkpoint half written.
    database.pragma('fullfsync = ON');
    // SQLite does not sync each commit. `Store` syncs the write-ahead log itself, on the thread pool.
    database.pragma('synchronous = NORMAL');
    database.pragma(`wal_autocheckpoint = ${WAL_CHECKPOINT_PAGES}`);
    database.pragma(`journal_size_limit = ${2 * WAL_CHECKPOINT_PAGES * 4096}`);
    database.pragma(`cache_size = -${CACHE_KIB}`);
    database.pragma('temp_store = MEMORY');
    if (checkIntegrity && database.pragma('integrity_check(1)', { simple: true }) !== 'ok')
      throw new Sqlite.SqliteError('The database failed its check', 'SQLITE_CORRUPT');
    migrate(database);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function openUnlessDamaged(file: string, checkIntegrity: boolean): Database | null {
  try {
    return open(file, checkIntegrity);
  } catch (error) {
    if (isCorruptionError(error)) return null;
    throw error;
  }
}

/** Writes the newest good backup, or else an empty database, to `replacement`, with a notice for the user. */
function prepareReplacement(folder: string, replacement: string, setAside: string): void {
  for (const backup of [...backupFiles(folder).filter(fs.existsSync), null]) {
    for (const file of [replacement, `${replacement}-wal`]) fs.rmSync(file, { force: true });
    if (backup) fs.copyFileSync(backup, replacement);
    // SQLite would accept an empty backup file as a new database.
    if (backup && sizeOf(replacement) === 0) continue;
    const database = openUnlessDamaged(replacement, true);
    if (!database) continue;
    const what: Notice['what'] = backup ? 'database-restored' : 'database-replaced';
    database.prepare('UPDATE nextId SET id = id + ?').run(idsToSkip());
    database.prepare('INSERT INTO notices VALUES (?, ?)').run(what, setAside);
    database.close();
    return;
  }
}

/** Sets a damaged database aside and restores a backup. The backup is prepared first, so a failure changes nothing. */
export function replaceDatabase(folder: string): void {
  const file = databaseFile(folder);
  const setAside = `${file}.damaged-${new Date().toISOString().replaceAll(':', '-')}`;
  const replacement = `${file}.new`;
  prepareReplacement(folder, replacement, setAside);
  fs.writeFileSync(file, '', { flag: 'a', mode: 0o600 });
  if (fs.existsSync(`${file}-wal`)) fs.renameSync(`${file}-wal`, `${setAside}-wal`);
  fs.renameSync(file, setAside);
  fs.renameSync(replacement, file);
}

/** Opens the data folder's database, creating, migrating or restoring it as needed. */
export function openDatabase(folder: string): Database {
  const file = databaseFile(folder);
  const size = sizeOf(file);
  const lost = size === 0 && backupFiles(folder).some(fs.existsSync);
  // Checking a large database would slow every start. Its damage is found when it is read or backed up.
  const database = lost ? null : openUnlessDamaged(file, size <= SMALL_DATABASE_BYTES);
  if (database) return database;
  replaceDatabase(folder);
  return open(file, false);
}
