import Sqlite from 'better-sqlite3';
import fs from 'node:fs';
import path from 'node:path';
import { systemCode } from '../../../src-shared/contract/download-error.ts';

export interface Lock {
  release(): void;
}

/**
 * Null if another engine holds it. The lock is the system's, taken through SQLite on an empty file, so it ends with
 * its process however that dies, and is never stale.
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
    if (systemCode(error) === 'SQLITE_NOTADB') fs.truncateSync(file);
    else if (!systemCode(error)?.startsWith('SQLITE_BUSY')) throw error;
    return null;
  }
}
