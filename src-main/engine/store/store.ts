import type { Database } from 'better-sqlite3';
import type { LogEvent, LogEntry } from '../../../src-shared/contract/download.ts';
import type { Checkpoint } from '../protocols/protocol.ts';
import { Backups } from './backups.ts';
import { GroupCommit } from './group-commit.ts';
import { databaseFile, openDatabase, replaceDatabase } from './database.ts';
import type { Entry, Field } from './entry.ts';
import { QueueQueries } from './queue-queries.ts';
import { Listing } from './listing.ts';
import { PendingChanges } from './pending-changes.ts';
import { hasSettingsSecret } from './records.ts';
import { Sql } from './sql.ts';
import { syncFile } from '../files/sync-file.ts';
import { changesSearch, trimLog, readEntry, readIsRemoved, readLog, readCheckpoint } from './tables.ts';
import { Vault } from './vault.ts';

/** These change all the time, and are not worth a new backup. */
const COUNTER_FIELDS: readonly Field[] = ['received', 'activeMs', 'uploaded', 'seededMs'];

/**
 * Everything stored in the data folder: the database, its backups and the secrets. A change is kept in memory, where
 * readers see it at once, and reaches the disk with the next group commit.
 */
export class Store {
  readonly folder: string;
  readonly sql: Sql;
  readonly find: QueueQueries;
  readonly listing: Listing;
  readonly vault: Vault;
  readonly #database: Database;
  readonly #backups: Backups;
  readonly #commits = new GroupCommit(() => this.#commit());
  /** A cache of the active downloads' entries, which are read at every progress report. */
  readonly #active = new Map<string, Entry>();
  #pending = new PendingChanges();
  /** Vault references to erase once the change that dropped them is safely on disk. */
  #releasedSecrets = new Set<string>();
  /** Whether a transaction was written since the last sync. */
  #unsynced = false;
  #needsBackup = false;
  #damaged = false;

  /** `onDamage` is called if the database is corrupt. Closing the store then restores the last good backup. */
  constructor(folder: string, onDamage: () => void) {
    this.folder = folder;
    this.#database = openDatabase(folder);
    this.sql = new Sql(this.#database, () => {
      this.#damaged = true;
      onDamage();
    });
    this.find = new QueueQueries(this.sql);
    this.listing = new Listing(this.sql, () => this.flushPending());
    this.vault = new Vault(
      folder,
      (prefix) => this.find.hasSecret(prefix) || hasSettingsSecret(this.sql, prefix),
    );
    this.#backups = new Backups(folder, this.sql);
  }

  /** How many entries have pending changes, which the queries of `find` do not see yet. */
  get pendingCount(): number {
    return this.#pending.entries.size;
  }

  get(id: string): Entry | undefined {
    return this.#pending.entries.get(id)?.entry ?? this.#active.get(id) ?? readEntry(this.sql, id);
  }

  /** Undefined if there is no such entry. */
  isRemoved(id: string): boolean | undefined {
    return this.#pending.entries.get(id)?.entry.removed ?? readIsRemoved(this.sql, id);
  }

  /** Applies changes to an entry, and returns the new entry. `before` must be the current one. */
  update(before: Entry, changes: Partial<Entry>): Entry {
    const differing = (Object.keys(changes) as Field[]).filter((field) => before[field] !== changes[field]);
    if (differing.length === 0) return before;
    const entry = { ...before, ...changes };
    this.#pending.change(entry, differing);
    if (entry.state === 'active') this.#active.set(entry.id, entry);
    else this.#active.delete(entry.id);
    if (entry.secret !== before.secret) this.releaseSecret(before.secret);
    if (differing.some((field) => !COUNTER_FIELDS.includes(field))) this.#needsBackup = true;
    this.#commits.soon();
    return entry;
  }

  checkpoint(id: string): Checkpoint | null {
    const pending = this.#pending.checkpoints.get(id);
    return pending === undefined ? readCheckpoint(this.sql, id) : pending;
  }

  setCheckpoint(id: string, checkpoint: Checkpoint | null): void {
    this.#pending.checkpoints.set(id, checkpoint);
    this.#commits.soon();
  }

  log(id: string): LogEntry[] {
    return trimLog([...readLog(this.sql, id), ...(this.#pending.logs.get(id) ?? [])]);
  }

  addToLog(id: string, event: LogEvent): void {
    const { logs } = this.#pending;
    logs.set(id, trimLog([...(logs.get(id) ?? []), { ...event, at: Date.now() }]));
    this.#commits.soon();
  }

  /** Erases a secret from the vault after the next commit, unless something still refers to it. */
  releaseSecret(reference: string | null): void {
    if (reference !== null) this.#releasedSecrets.add(reference);
  }

  /** Writes the pending changes and runs `work`, in one transaction. If this throws, `work` has changed nothing. */
  transact(work: (sql: Sql) => void): void {
    this.#write(work);
    this.listing.forgetSearch();
    this.#needsBackup = true;
    this.#commits.soon();
  }

  /** Writes the pending changes, so that `find` and `listing` see them. If that fails, they see the older data. */
  flushPending(): void {
    try {
      if (!this.#pending.isEmpty) this.#write();
    } catch {
      // The scheduled commit will meet the same error, and report it.
    }
  }

  /** Resolves once every change so far would survive a power cut. */
  saved(): Promise<void> {
    return this.#commits.now();
  }

  /** Call when no more changes are expected soon, so that commits are no longer delayed to group them. */
  stopThrottlingCommits(): void {
    this.#commits.stopThrottling();
  }

  async close(): Promise<void> {
    await this.#commits.close();
    await this.#backups.close({ damaged: this.#damaged });
    this.#database.close();
    if (this.#damaged) replaceDatabase(this.folder);
  }

  #write(work?: (sql: Sql) => void): void {
    this.sql.transaction(() => {
      this.#pending.writeTo(this.sql);
      work?.(this.sql);
    });
    if ([...this.#pending.entries.values()].some(({ changed }) => changesSearch(changed)))
      this.listing.forgetSearch();
    this.#pending = new PendingChanges();
    this.#unsynced = true;
  }

  async #commit(): Promise<void> {
    if (!this.#pending.isEmpty) this.#write();
    const released = [...this.#releasedSecrets];
    if (this.#needsBackup) this.#backups.schedule();
    this.#needsBackup = false;
    if (this.#unsynced) await this.#sync();
    this.vault.release(released);
    for (const reference of released) this.#releasedSecrets.delete(reference);
  }

  /** Syncs the write-ahead log on the thread pool. SQLite's own sync would block every download until it ended. */
  async #sync(): Promise<void> {
    this.#unsynced = false;
    try {
      await syncFile(`${databaseFile(this.folder)}-wal`);
    } catch (error) {
      this.#unsynced = true;
      throw error;
    }
  }
}
