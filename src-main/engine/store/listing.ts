// Pages and totals of the download list. Each page is read from an index in its order, so none sorts the whole history.
import { kinds, states, type Kind, type State } from '../../../src-shared/contract/download.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import type { FailureGroup } from '../../../src-shared/contract/history.ts';
import type { sortKeys, Summary } from '../../../src-shared/contract/query.ts';
import { readBatch, toBatchNumber } from './batches.ts';
import { clause, Filters, statesOf, type Clause, type Filter } from './filters.ts';
import type { Sql } from './sql.ts';

/** Speeds are not stored. */
export type StoredSort = Exclude<(typeof sortKeys)[number], 'speed'>;

/** The order of the list, and which rows of it to return. */
export interface Slice {
  sort: StoredSort;
  descending: boolean;
  offset: number;
  count?: number | undefined;
}

/** For each sort: the index in schema.ts that has that order, its key, and whether it has the columns to filter by. */
const ORDERS: Record<StoredSort, { index: string; key: string; canFilter: boolean }> = {
  added: { index: 'byAdded', key: 'id', canFilter: true },
  ended: { index: 'byEnded', key: 'endedAt', canFilter: true },
  name: { index: 'byName', key: 'sortName', canFilter: false },
  size: { index: 'bySize', key: 'size', canFilter: false },
  progress: { index: 'byProgress', key: 'coalesce(1.0 * received / size, size IS 0)', canFilter: false },
  queue: { index: 'byQueue', key: 'position', canFilter: false },
};

/** Up to this size, sorting a batch is quicker than finding its downloads in an index of the whole list. */
const MAX_SORTED_ROWS = 5000;
/** More sites or groups of failures than anyone reads through. */
const MAX_GROUPS = 200;
const MAX_RECENT_FOLDERS = 8;
/** How many of the latest adds are looked at for recent folders. */
const RECENT_ADDS = 200;

interface Count {
  state: State;
  kind: Kind;
  count: number;
}

export const zeros = <Key extends string>(keys: readonly Key[]): Record<Key, number> =>
  Object.fromEntries(keys.map((key) => [key, 0])) as Record<Key, number>;

/** Selects the id and the sort key of the downloads that pass `where`. Follow it with `orderBy`. */
export function selectSorted(sort: StoredSort, where: Clause): Clause {
  const { index, key, canFilter } = ORDERS[sort];
  const passes = canFilter
    ? where.text
    : `+id IN (SELECT id FROM downloads INDEXED BY byAdded WHERE ${where.text})`;
  return clause(`SELECT id, ${key} FROM downloads INDEXED BY ${index} WHERE ${passes}`, ...where.values);
}

/** Orders the result of `selectSorted` by its key, then by id. */
export function orderBy(sort: StoredSort, descending: boolean): string {
  const columns = sort === 'added' ? [1] : [2, 1];
  return `ORDER BY ${columns.map((column) => `${column} ${descending ? 'DESC' : 'ASC'}`).join()}`;
}

export const countWhere = (sql: Sql, { text, values }: Clause): number =>
  sql.values<number>(`SELECT count(*) FROM downloads INDEXED BY byAdded WHERE ${text}`, ...values)[0] ?? 0;

export class Listing {
  readonly #sql: Sql;
  readonly #filters: Filters;
  readonly #flushPending: () => void;

  /** `flushPending` writes the changes that are still in memory, so that queries see them. */
  constructor(sql: Sql, flushPending: () => void) {
    this.#sql = sql;
    this.#filters = new Filters(sql);
    this.#flushPending = flushPending;
  }

  forgetSearch(): void {
    this.#filters.forgetSearch();
  }

  /** The filter as SQL. It is valid until the next change to the list, or the next call. */
  where(filter: Filter): Clause {
    this.#flushPending();
    return this.#filters.where(filter);
  }

  ids(filter: Filter, { sort, descending, offset, count }: Slice): string[] {
    const where = this.where(filter);
    const { text, values } = this.#isSmallBatch(filter)
      ? clause(
          `SELECT id, ${ORDERS[sort].key} FROM downloads NOT INDEXED WHERE ${where.text}`,
          ...where.values,
        )
      : selectSorted(sort, where);
    return this.#sql.ids(
      `${text} ${orderBy(sort, descending)} LIMIT ? OFFSET ?`,
      ...values,
      count ?? -1,
      offset,
    );
  }

  total(filter: Filter): number {
    const { search, site, since, until, batch, failure, inAnyState } = filter;
    if ([search, site, since, until, batch, failure, inAnyState?.[0]].some((given) => given !== undefined))
      return countWhere(this.#sql, this.where(filter));
    const wanted = statesOf(filter);
    return this.#counts()
      .filter(({ state, kind }) => wanted.includes(state) && kind === (filter.kind ?? kind))
      .reduce((sum, { count }) => sum + count, 0);
  }

  counts(): Pick<Summary, 'states' | 'kinds'> {
    const totals = { states: zeros(states), kinds: zeros(kinds) };
    for (const { state, kind, count } of this.#counts()) {
      totals.states[state] += count;
      totals.kinds[kind] += count;
    }
    return totals;
  }

  sites(): { site: string; count: number }[] {
    this.#flushPending();
    return this.#sql.rows(
      `SELECT site, count(*) AS count FROM downloads INDEXED BY bySite WHERE removed = 0
       GROUP BY site ORDER BY count DESC, site LIMIT ${MAX_GROUPS}`,
    );
  }

  failureGroups(): FailureGroup[] {
    this.#flushPending();
    // Beside max(), SQLite takes a plain column such as `id` from the row that has the maximum.
    const groups = this.#sql.rows<{ code: FailureCode; detail: string; site: string; count: number }>(
      `SELECT code, failureDetail AS detail, downloads.site, count FROM (
         SELECT id, failureCode AS code, count(*) AS count, max(endedAt) FROM downloads INDEXED BY failed
         WHERE state = 'failed' AND removed = 0 GROUP BY failureCode, site ORDER BY count DESC LIMIT ${MAX_GROUPS}
       ) JOIN downloads USING (id) ORDER BY count DESC, code, downloads.site`,
    );
    return groups.map(({ code, detail, site, count }) => ({ failure: { code, detail }, site, count }));
  }

  /** Of a batch only the first download counts, so that a tree of folders does not crowd out all others. */
  recentFolders(): string[] {
    this.#flushPending();
    const folders = this.#sql.values<string>(
      `SELECT folder FROM downloads INDEXED BY byAdded WHERE removed = 0 AND coalesce(batch, id) = id
       ORDER BY id DESC LIMIT ${RECENT_ADDS}`,
    );
    return [...new Set(folders)].slice(0, MAX_RECENT_FOLDERS);
  }

  #isSmallBatch(filter: Filter): boolean {
    const batch = filter.batch === undefined ? undefined : readBatch(this.#sql, toBatchNumber(filter.batch));
    return batch !== undefined && batch.last - batch.id < MAX_SORTED_ROWS;
  }

  #counts(): Count[] {
    this.#flushPending();
    return this.#sql.rows<Count>('SELECT * FROM counts');
  }
}
