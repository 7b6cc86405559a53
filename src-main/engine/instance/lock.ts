import Sqlite from 'better-sqlite3';
import fs from 'node:fs';
import path from 'node:path';
import { systemCode } from '../../../src-shared/contract/download-error.ts';

export interface Lock {
  release(): void;
}

/**
 * Takes the lock that lets only one engine use a data folder, or returns null if it is not available. It is an
 * operating system file lock, taken through SQLite on an empty file, so it is released however its process dies and
 * is never stale.
 */
export function tryLock(folder: string): Lock | null {
  const file = path.join(folder, 'owner.lock');
  const database = new Sqlite(file, { timeout: 0 });
  try {
    database.pragma('journal_mode = MEMORY');
    database.exec('BEGIN EXCLUSIVE');
    return { release: () => database.close() };
  } catch (error) {
    database.close();
    // SQLite cannot lock a file that contains garbage. Emptying the file lets the next attempt succeed.
    if (systemCode(error) === 'SQLITE_NOTADB') fs.truncateSync(file);
    else if (!systemCode(error)?.startsWith('SQLITE_BUSY')) throw error;
    return null;
  }
}
