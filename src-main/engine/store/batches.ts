// The `batches` table. The downloads of a batch have consecutive row numbers, and the first is the batch's own number.
import { toId, toRowId } from './ids.ts';
import { fold, sortName } from './search-text.ts';
import type { Sql } from './sql.ts';

const ID_PREFIX = 'batch-';

export interface StoredBatch {
  id: number;
  /** The row number of its last download. */
  last: number;
  name: string;
  addedAt: number;
}

export const toBatchId = (batch: number): string => ID_PREFIX + toId(batch);

/** The number of the batch with this id. Text that is not such an id gives 0, which no batch has. */
export const toBatchNumber = (id: string): number =>
  id.startsWith(ID_PREFIX) ? toRowId(id.slice(ID_PREFIX.length)) : 0;

/** `isSearchable`: whether a search for the name should find every download of the batch. */
export function insertBatch(sql: Sql, batch: StoredBatch, isSearchable: boolean): void {
  sql.insert('batches', {
    ...batch,
    sortName: sortName(batch.name),
    searchText: isSearchable ? fold(batch.name) : '',
  });
}

export const readBatch = (sql: Sql, batch: number): StoredBatch | undefined =>
  sql.rows<StoredBatch>('SELECT id, last, name, addedAt FROM batches WHERE id = ?', batch)[0];

export function deleteEmptyBatches(sql: Sql): void {
  sql.run('DELETE FROM batchTotals WHERE count = 0');
  sql.run(
    'DELETE FROM batches WHERE NOT EXISTS (SELECT 1 FROM downloads WHERE downloads.id BETWEEN batches.id AND last)',
  );
}
