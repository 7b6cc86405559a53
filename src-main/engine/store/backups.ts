import fs from 'node:fs';
import path from 'node:path';
import { Task } from '../../../src-shared/task/index.ts';
import type { Sql } from './sql.ts';
import { syncFile } from '../files/sync-file.ts';

/** Up to this size, a check or a copy takes a few milliseconds. */
export const SMALL_DATABASE_BYTES = 2 * 1024 ** 2;
/** A copy takes about 5 ms a MiB, so this keeps backups to a sliver of the engine's time. */
const REST_MS_PER_MIB = 10_000;
/** Changes come in bursts, which one backup should cover. */
const GATHER_MS = 3000;

/** Newest first. */
export const backupFiles = (folder: string): [string, string] => [
  path.join(folder, 'backups', 'latest.bak'),
  path.join(folder, 'backups', 'previous.bak'),
];

export function isBackupDue(last: { size: number; mtimeMs: number } | undefined, now: number): boolean {
  if (!last || last.size <= SMALL_DATABASE_BYTES) return true;
  return Math.abs(now - last.mtimeMs) >= (last.size / 1024 ** 2) * REST_MS_PER_MIB;
}

/** Copies the database soon after the list or the settings change, and never because it was read. */
export class Backups {
  readonly #folder: string;
  readonly #sql: Sql;
  #stale = false;
  #gathering: Task<void> | null = null;
  #taking = Promise.resolve();

  constructor(folder: string, sql: Sql) {
    this.#folder = folder;
    this.#sql = sql;
  }

  noteChange(): void {
    this.#stale = true;
    this.#gathering ??= Task.delay(GATHER_MS).then(() => {
      this.#gathering = null;
      this.#takeInTurn();
    });
  }

  async close({ damaged }: { damaged: boolean }): Promise<void> {
    this.#gathering?.cancel();
    if (!damaged) this.#takeInTurn();
    await this.#taking;
  }

  #takeInTurn(): void {
    // One that fails, as on a full disk, leaves the older ones in place and is tried after the next change.
    this.#taking = this.#taking.then(() => this.#take()).catch(() => undefined);
  }

  async #take(): Promise<void> {
    const [latest, previous] = backupFiles(this.#folder);
    if (!this.#stale) return;
    const last = fs.statSync(latest, { throwIfNoEntry: false });
    if (!isBackupDue(last, Date.now())) return;
    const draft = `${latest}.new`;
    fs.mkdirSync(path.dirname(draft), { recursive: true, mode: 0o700 });
    fs.writeFileSync(draft, '', { mode: 0o600 });
    try {
      this.#copyTo(draft);
      this.#stale = false;
      await syncFile(draft);
      if (last) fs.renameSync(latest, previous);
      fs.renameSync(draft, latest);
    } finally {
      fs.rmSync(draft, { force: true });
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
