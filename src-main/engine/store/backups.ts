import fs from 'node:fs';
import path from 'node:path';
import { Task } from '../../../src-shared/task/index.ts';
import type { Sql } from './sql.ts';
import { syncFile } from '../files/sync-file.ts';

/** Up to this size, an integrity check or a backup takes a few milliseconds. */
export const SMALL_DATABASE_BYTES = 2 * 1024 ** 2;
/** The time between backups of a larger database. A backup blocks the engine for about 5 ms a MiB. */
const BACKUP_INTERVAL_MS_PER_MIB = 10_000;
/** The delay from a change to the backup. Changes come in bursts, which one backup should cover. */
const BACKUP_DELAY_MS = 3000;

/** Newest first. */
export const backupFiles = (folder: string): [string, string] => [
  path.join(folder, 'backups', 'latest.bak'),
  path.join(folder, 'backups', 'previous.bak'),
];

/** Whether enough time has passed since the `last` backup. The clock may have been set back since. */
export function isBackupDue(last: { size: number; mtimeMs: number } | undefined, now: number): boolean {
  if (!last || last.size <= SMALL_DATABASE_BYTES) return true;
  return Math.abs(now - last.mtimeMs) >= (last.size / 1024 ** 2) * BACKUP_INTERVAL_MS_PER_MIB;
}

/** Backs up the database soon after the downloads or the settings change, and keeps the last two backups. */
export class Backups {
  readonly #folder: string;
  readonly #sql: Sql;
  /** Whether the database has changes that the latest backup lacks. */
  #stale = false;
  #timer: Task<void> | null = null;
  /** The last of the queued backups, which run one at a time. Never rejects. */
  #lastBackup = Promise.resolve();

  constructor(folder: string, sql: Sql) {
    this.#folder = folder;
    this.#sql = sql;
  }

  /** Schedules a backup, because the database has changed. */
  schedule(): void {
    this.#stale = true;
    this.#timer ??= Task.delay(BACKUP_DELAY_MS).then(() => {
      this.#timer = null;
      this.#enqueueBackup();
    });
  }

  /** Takes a last backup if one is due, unless the database is damaged. */
  async close({ damaged }: { damaged: boolean }): Promise<void> {
    this.#timer?.cancel();
    if (!damaged) this.#enqueueBackup();
    await this.#lastBackup;
  }

  #enqueueBackup(): void {
    // A backup that fails, as on a full disk, leaves the older ones in place and is retried after the next change.
    this.#lastBackup = this.#lastBackup.then(() => this.#backUp()).catch(() => undefined);
  }

  async #backUp(): Promise<void> {
    const [latest, previous] = backupFiles(this.#folder);
    if (!this.#stale) return;
    const last = fs.statSync(latest, { throwIfNoEntry: false });
    if (!isBackupDue(last, Date.now())) return;
    const temporary = `${latest}.new`;
    fs.mkdirSync(path.dirname(temporary), { recursive: true, mode: 0o700 });
    fs.writeFileSync(temporary, '', { mode: 0o600 });
    try {
      this.#copyTo(temporary);
      this.#stale = false;
      await syncFile(temporary);
      if (last) fs.renameSync(latest, previous);
      fs.renameSync(temporary, latest);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
  }

  /** VACUUM walks every table and index, so it fails on damage where a copy of the pages would pass it on. */
  #copyTo(file: string): void {
    this.#sql.execute('PRAGMA synchronous = OFF');
    try {
      this.#sql.run('VACUUM INTO ?', file);
    } finally {
      this.#sql.execute('PRAGMA synchronous = NORMAL');
    }
  }
}
