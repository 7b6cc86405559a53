import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import type { LaneName } from './entry.ts';
import type { Sql } from './sql.ts';

const WAITING = "downloads INDEXED BY waiting WHERE state = 'waiting' AND removed = 0 AND lane = ?";
const BY_URL = 'downloads INDEXED BY byUrl WHERE removed = 0';
const IN_ORDER = 'downloads INDEXED BY byQueue';

/**
 * The queries that the queue needs, each served by an index. Most return download ids. They do not see changes that
 * are still pending in memory, so callers must check each result against `Store.get`.
 */
export class QueueQueries {
  readonly #sql: Sql;

  constructor(sql: Sql) {
    this.#sql = sql;
  }

  /** The waiting downloads of a lane that have no start time, in queue order. A count of -1 means all. */
  waiting(lane: LaneName, count = -1): string[] {
    return this.#sql.ids(
      `SELECT id FROM ${WAITING} AND startAt IS NULL ORDER BY position LIMIT ?`,
      lane,
      count,
    );
  }

  /** Waiting downloads whose start time has come. */
  due(now: number): string[] {
    return this.#sql.ids(`SELECT id FROM ${WAITING} AND startAt <= ?`, 'queue', now);
  }

  nextStartTime(now: number): number | null {
    const text = `SELECT startAt FROM ${WAITING} AND startAt > ? ORDER BY startAt LIMIT 1`;
    return this.#sql.values<number>(text, 'queue', now)[0] ?? null;
  }

  active(): string[] {
    return this.#sql.ids(
      "SELECT id FROM downloads INDEXED BY active WHERE state = 'active' ORDER BY position",
    );
  }

  /** Downloads that are complete and verified, but not yet recorded as finished. Checkpoints are in `notes`. */
  finishing(): string[] {
    return this.#sql.ids('SELECT download FROM notes WHERE finalPath IS NOT NULL');
  }

  seeding(): string[] {
    return this.#sql.ids('SELECT id FROM downloads INDEXED BY seeding WHERE seededMs IS NOT NULL');
  }

  removed(): string[] {
    return this.#sql.ids('SELECT id FROM downloads WHERE removed = 1');
  }

  /** Cancelled downloads whose progress is kept for an undo. */
  undoable(): string[] {
    return this.#sql.ids('SELECT id FROM downloads INDEXED BY undoable WHERE cancelledFrom IS NOT NULL');
  }

  /** The downloads that an add had inserted when it was cut short. */
  partlyAdded(): string[] {
    return this.#sql.ids('SELECT id FROM partialAdds CROSS JOIN downloads ON id BETWEEN first AND last');
  }

  failedInQueue(code: FailureCode, count: number): string[] {
    return this.#sql.ids(
      `SELECT id FROM downloads INDEXED BY failed
       WHERE state = 'failed' AND removed = 0 AND failureCode = ? AND lane != 'foreground' LIMIT ?`,
      code,
      count,
    );
  }

  newestWithUrl(url: string): string[] {
    return this.#sql.ids(`SELECT id FROM ${BY_URL} AND url = ? ORDER BY id DESC LIMIT 1`, url);
  }

  /** Oldest first. */
  withUrls(urls: string[]): string[] {
    const text = `SELECT id FROM ${BY_URL} AND url IN (SELECT value FROM json_each(?)) ORDER BY id`;
    return this.#sql.ids(text, JSON.stringify(urls));
  }

  firstPosition(): number {
    return this.#sql.values<number>(`SELECT position FROM ${IN_ORDER} ORDER BY position LIMIT 1`)[0] ?? 0;
  }

  lastPosition(): number {
    return (
      this.#sql.values<number>(`SELECT position FROM ${IN_ORDER} ORDER BY position DESC LIMIT 1`)[0] ?? 0
    );
  }

  positionBefore(position: number): number | null {
    const text = `SELECT position FROM ${IN_ORDER} WHERE position < ? ORDER BY position DESC LIMIT 1`;
    return this.#sql.values<number>(text, position)[0] ?? null;
  }

  /** The downloads at or after `position`, in queue order. */
  from(position: number, count: number): string[] {
    return this.#sql.ids(
      `SELECT id FROM ${IN_ORDER} WHERE position >= ? ORDER BY position LIMIT ?`,
      position,
      count,
    );
  }

  /** Whether any download has a vault reference that starts with `prefix`. `~` sorts after all of its characters. */
  hasSecret(prefix: string): boolean {
    const text = 'SELECT 1 FROM downloads WHERE secret >= ? AND secret < ? LIMIT 1';
    return this.#sql.values(text, prefix, `${prefix}~`).length > 0;
  }
}
