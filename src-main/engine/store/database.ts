// Opens the database file, and puts a good one in the place of a damaged one.
import Sqlite, { type Database } from 'better-sqlite3';
import fs from 'node:fs';
import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Notice } from '../../../src-shared/contract/events.ts';
import { backupFiles, SMALL_DATABASE_BYTES } from './backups.ts';
import { leap } from './ids.ts';
import { APPLICATION_ID, FORMAT, formatOf, migrate } from './schema.ts';
import { isDamage } from './sql.ts';

/** Enough for the inner pages of every index. The system caches the rest, outside this process. */
const CACHE_KIB = 4096;
/** A checkpoint syncs on the engine's thread, so it is put off until the log has 16 MiB. */
const CHECKPOINT_PAGES = 4096;

export const databaseFile = (folder: string): string => path.join(folder, 'winch.db');

const sizeOf = (file: string): number => fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;

/** Reads the format without SQLite where it can, because SQLite writes beside a file that it opens. */
function peekFormat(file: string): number {
  if (sizeOf(file) === 0) return 0;
  const header = Buffer.alloc(100);
  const descriptor = fs.openSync(file, 'r');
  fs.readSync(descriptor, header);
  fs.closeSync(descriptor);
  const isSqlite = header.toString('latin1', 0, 15) === 'SQLite format 3';
  if (!isSqlite || ![0, APPLICATION_ID].includes(header.readUInt32BE(68)))
    throw new Sqlite.SqliteError('This is not a database of Winch', 'SQLITE_NOTADB');
  const format = header.readUInt32BE(60);
  return format > FORMAT || sizeOf(`${file}-wal`) === 0 ? format : peekFormatInLog(file);
}

function peekFormatInLog(file: string): number {
  let reader: Database | undefined;
  try {
    reader = new Sqlite(file, { readonly: true });
    return formatOf(reader);
  } catch {
    // A reader needs room for an index, which a full disk lacks. `open` checks the format again.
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

function open(file: string, check: boolean): Database {
  refuseIfNewer(file, peekFormat(file));
  fs.writeFileSync(file, '', { flag: 'a', mode: 0o600 });
  const database = new Sqlite(file);
  try {
    // With one owner there is no need for a shared index, which could not be made on a full disk.
    database.pragma('locking_mode = EXCLUSIVE');
    refuseIfNewer(file, formatOf(database));
    database.pragma('journal_mode = WAL');
    // On macOS a plain fsync stops at the drive's cache, where a power cut could tear a checkpoint.
    database.pragma('fullfsync = ON');
    // Commits are synced by `Commits`, off this thread.
    database.pragma('synchronous = NORMAL');
    database.pragma(`wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
    database.pragma(`journal_size_limit = ${2 * CHECKPOINT_PAGES * 4096}`);
    database.pragma(`cache_size = -${CACHE_KIB}`);
    database.pragma('temp_store = MEMORY');
    if (check && database.pragma('integrity_check(1)', { simple: true }) !== 'ok')
      throw new Sqlite.SqliteError('The database failed its check', 'SQLITE_CORRUPT');
    migrate(database);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function openUnlessDamaged(file: string, check: boolean): Database | null {
  try {
    return open(file, check);
  } catch (error) {
    if (isDamage(error)) return null;
    throw error;
  }
}

/** Writes the newest good backup, or else an empty database, to `spare`. */
function prepareSpare(folder: string, spare: string, setAside: string): void {
  for (const backup of [...backupFiles(folder).filter(fs.existsSync), null]) {
    for (const file of [spare, `${spare}-wal`]) fs.rmSync(file, { force: true });
    if (backup) fs.copyFileSync(backup, spare);
    const database = sizeOf(spare) > 0 || !backup ? openUnlessDamaged(spare, true) : null;
    if (!database) continue;
    const what: Notice['what'] = backup ? 'database-restored' : 'database-replaced';
    database.prepare('UPDATE nextId SET id = id + ?').run(leap());
    database.prepare('INSERT INTO notices VALUES (?, ?)').run(what, setAside);
    database.close();
    return;
  }
}

/** The damaged file is moved only once its replacement is ready, so a failure here changes nothing. */
export function replaceDatabase(folder: string): void {
  const file = databaseFile(folder);
  const setAside = `${file}.damaged-${new Date().toISOString().replaceAll(':', '-')}`;
  const spare = `${file}.new`;
  prepareSpare(folder, spare, setAside);
  fs.writeFileSync(file, '', { flag: 'a', mode: 0o600 });
  if (fs.existsSync(`${file}-wal`)) fs.renameSync(`${file}-wal`, `${setAside}-wal`);
  fs.renameSync(file, setAside);
  fs.renameSync(spare, file);
}

export function openDatabase(folder: string): Database {
  const file = databaseFile(folder);
  const size = sizeOf(file);
  const lost = size === 0 && backupFiles(folder).some(fs.existsSync);
  // Checking a large one would slow every start. Its damage is found when it is read or backed up.
  const database = lost ? null : openUnlessDamaged(file, size <= SMALL_DATABASE_BYTES);
  if (database) return database;
  replaceDatabase(folder);
  return open(file, false);
}
