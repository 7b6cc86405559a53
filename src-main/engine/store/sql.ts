import type { Database, Statement } from 'better-sqlite3';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import type { Row, Value } from './entry.ts';
import { toId } from './ids.ts';

/** Whether SQLite found the database file corrupt. */
export const isCorruptionError = (error: unknown): boolean =>
  /^SQLITE_(CORRUPT|NOTADB)/.test(systemCode(error) ?? '');

/** Runs SQL with cached prepared statements, and calls `onDamage` whenever one finds the database corrupt. */
export class Sql {
  readonly #database: Database;
  readonly #onDamage: () => void;
  readonly #statements = new Map<string, Statement<Value[]>>();

  constructor(database: Database, onDamage: () => void) {
    this.#database = database;
    this.#onDamage = onDamage;
  }

  run(text: string, ...values: Value[]): void {
    this.#reportingDamage(() => this.#prepare(text).run(...values));
  }

  /** Runs SQL without caching it. Pragmas need this, because they take effect when they are prepared. */
  execute(text: string): void {
    this.#reportingDamage(() => this.#database.exec(text));
  }

  rows<Shape = Row>(text: string, ...values: Value[]): Shape[] {
    return this.#reportingDamage(() => this.#prepare(text).all(...values) as Shape[]);
  }

  /** The first column of each row. */
  values<Type extends Value>(text: string, ...values: Value[]): Type[] {
    return this.#reportingDamage(
      () =>
        this.#prepare(text)
          .pluck()
          .all(...values) as Type[],
    );
  }

  /** The first column of each row, converted from a row number to a download id. */
  ids(text: string, ...values: Value[]): string[] {
    return this.values<number>(text, ...values).map(toId);
  }

  insert(table: string, row: Row): void {
    const columns = Object.keys(row);
    this.run(
      `INSERT OR FAIL INTO ${table} (${columns.join()}) VALUES (?${',?'.repeat(columns.length - 1)})`,
      ...Object.values(row),
    );
  }

  transaction(work: () => void): void {
    this.run('BEGIN');
    try {
      work();
      this.run('COMMIT');
    } finally {
      if (this.#database.inTransaction) this.run('ROLLBACK');
    }
  }

  #prepare(text: string): Statement<Value[]> {
    let statement = this.#statements.get(text);
    if (!statement) {
      statement = this.#database.prepare(text);
      this.#statements.set(text, statement);
    }
    return statement;
  }

  #reportingDamage<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (isCorruptionError(error)) this.#onDamage();
      throw error;
    }
  }
}

/**
 * Runs background work, and ignores an error that says that the database is corrupt. The store reports that itself,
 * and the engine then restarts from a backup.
 */
export function ignoringCorruption(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!isCorruptionError(error)) throw error;
  }
}
