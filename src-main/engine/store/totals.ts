// The running totals of the list, by kind and by batch, which spare the summary from scanning the downloads.
import type { State } from '../../../src-shared/contract/download.ts';
import type { Entry } from './entry.ts';
import type { Sql } from './sql.ts';

/** The fields of an entry that the totals depend on. */
export const TOTALLED_FIELDS = ['state', 'kind', 'batch', 'removed', 'size', 'received'] as const;
export type Totalled = Pick<Entry, (typeof TOTALLED_FIELDS)[number]>;

/** Stands, in `batchTotals`, for the downloads that belong to no batch. */
export const NO_BATCH = 0;

/** The downloads of one batch that are in one state. */
export interface BatchTotal {
  batch: number;
  state: State;
  count: number;
  /** How many of them have a known size. `size` is the sum over those. */
  sized: number;
  size: number;
  received: number;
}

/** Collects one transaction's changes to the totals. Writing each total once is far cheaper than a trigger on each row. */
export class TotalsChange {
  readonly #changes = new Map<string, BatchTotal & Pick<Entry, 'kind'>>();

  add(entry: Totalled): void {
    this.#count(entry, 1);
  }

  subtract(entry: Totalled): void {
    this.#count(entry, -1);
  }

  writeTo(sql: Sql): void {
    for (const { batch, state, kind, count, sized, size, received } of this.#changes.values()) {
      if (count !== 0)
        sql.run(
          'INSERT INTO counts VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET count = count + excluded.count',
          state,
          kind,
          count,
        );
      sql.run(
        `INSERT INTO batchTotals VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET count = count + excluded.count,
         sized = sized + excluded.sized, size = size + excluded.size, received = received + excluded.received`,
        batch,
        state,
        count,
        sized,
        size,
        received,
      );
    }
  }

  #count({ state, kind, batch, removed, size, received }: Totalled, sign: 1 | -1): void {
    if (removed) return;
    const key = `${batch} ${state} ${kind}`;
    let change = this.#changes.get(key);
    if (!change) {
      change = { batch: batch ?? NO_BATCH, state, kind, count: 0, sized: 0, size: 0, received: 0 };
      this.#changes.set(key, change);
    }
    change.count += sign;
    change.received += sign * received;
    if (size === null) return;
    change.sized += sign;
    change.size += sign * size;
  }
}

export const readBatchTotals = (sql: Sql, batch: number): BatchTotal[] =>
  sql.rows<BatchTotal>('SELECT * FROM batchTotals WHERE batch = ?', batch);

/** The batches that have waiting or active downloads. They may include `NO_BATCH`. */
export const batchesUnderWay = (sql: Sql): number[] =>
  sql.values<number>(
    "SELECT DISTINCT batch FROM batchTotals INDEXED BY underWay WHERE state IN ('waiting', 'active') AND count > 0",
  );
