// The top level of the window's list: the batches, and the downloads that belong to none.
import { dayBoundaries } from './days.ts';
import type { Value } from './entry.ts';
import { clause, joinClauses, type Clause } from './filters.ts';
import { countWhere, orderBy, selectSorted, type StoredSort } from './listing.ts';
import type { Sql } from './sql.ts';
import { NO_BATCH, readBatchTotals } from './totals.ts';

/** A batch of which some downloads pass the filter. */
export interface MatchingBatch {
  id: number;
  matching: number;
  /** The latest end among those downloads. */
  endedAt: number | null;
  sortKey: Value;
}

/** A day on which some downloads that pass the filter ended. */
export interface Day {
  start: number;
  end: number;
  count: number;
  size: number;
  /** How many of them belong to no batch. */
  singles: number;
}

const OWN_TOTALS = "FROM batchTotals WHERE batchTotals.batch = matched.id AND state != 'cancelled'";

/** What a batch is sorted by. Each is comparable with the sort key of a download. */
const BATCH_KEYS: Record<StoredSort, string> = {
  added: 'id',
  ended: 'endedAt',
  name: 'sortName',
  size: `(SELECT 1.0 * sum(size) * sum(count) / sum(sized) ${OWN_TOTALS})`,
  progress: `(SELECT coalesce(1.0 * sum(received) * sum(sized) / sum(size) / sum(count), 0) ${OWN_TOTALS})`,
  queue: '(SELECT position FROM downloads WHERE downloads.id = firstMatch)',
};

const singlesOf = (where: Clause): Clause => joinClauses('AND', [where, clause('batch IS NULL')]);

/** The totals spare a scan of the list when all of it is in batches. */
const hasSingles = (sql: Sql): boolean => readBatchTotals(sql, NO_BATCH).some(({ count }) => count > 0);

export const countSingles = (sql: Sql, where: Clause): number =>
  hasSingles(sql) ? countWhere(sql, singlesOf(where)) : 0;

export function matchingBatches(sql: Sql, where: Clause, sort: StoredSort): MatchingBatch[] {
  return sql.rows<MatchingBatch>(
    `SELECT id, matching, endedAt, ${BATCH_KEYS[sort]} AS sortKey FROM (
       SELECT batches.id, batches.sortName, count(*) AS matching, max(endedAt) AS endedAt,
         min(downloads.id) AS firstMatch
       FROM batches CROSS JOIN downloads INDEXED BY byAdded ON downloads.id BETWEEN batches.id AND last
       WHERE ${where.text} GROUP BY batches.id
     ) AS matched`,
    ...where.values,
  );
}

interface TopLevelOptions {
  sort: StoredSort;
  descending: boolean;
  /** -1 means all. */
  count: number;
  /** False spares the search for single downloads, where it is known that none matches. */
  withSingles: boolean;
}

/** The numbers of the first batches and single downloads, in order. */
export function topLevel(
  sql: Sql,
  where: Clause,
  batches: MatchingBatch[],
  { sort, descending, count, withSingles }: TopLevelOptions,
): number[] {
  const singles = withSingles ? selectSorted(sort, singlesOf(where)) : clause('SELECT 0, 0 WHERE false');
  return sql.values<number>(
    `${singles.text} UNION ALL SELECT value ->> 0, value ->> 1 FROM json_each(?)
     ${orderBy(sort, descending)} LIMIT ?`,
    ...singles.values,
    JSON.stringify(batches.map(({ id, sortKey }) => [id, sortKey])),
    count,
  );
}

/** Oldest first. */
export function matchingDays(sql: Sql, where: Clause, timeZone: string): Day[] {
  const [first, last] = ['ASC', 'DESC'].flatMap((direction) =>
    sql.values<number>(
      `SELECT endedAt FROM downloads INDEXED BY byEnded WHERE removed = 0 AND endedAt IS NOT NULL
       ORDER BY endedAt ${direction} LIMIT 1`,
    ),
  );
  if (first === undefined || last === undefined) return [];
  const boundaries = dayBoundaries(timeZone, first, last);
  // As a table whose key is the order of the groups, the days spare SQLite from sorting the downloads.
  sql.run('CREATE TEMP TABLE IF NOT EXISTS days (start INTEGER PRIMARY KEY, end INTEGER)');
  sql.run('DELETE FROM days');
  sql.run(
    'INSERT OR REPLACE INTO days SELECT value ->> 0, value ->> 1 FROM json_each(?)',
    JSON.stringify(boundaries.slice(1).map((end, index) => [boundaries[index], end])),
  );
  return sql.rows<Day>(
    `SELECT start, end, count(*) AS count, total(size * (state = 'finished')) AS size, sum(batch IS NULL) AS singles
     FROM days CROSS JOIN downloads INDEXED BY byEnded ON endedAt >= start AND endedAt < end
     WHERE ${where.text} GROUP BY start ORDER BY start`,
    ...where.values,
  );
}
