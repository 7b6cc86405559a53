// Pages, totals and searches of the download list. Each page is read from one index, so none sorts the whole history.
import { kinds, states, type Kind, type State } from '../../../src-shared/contract/download.ts';
import type { sortKeys, Summary } from '../../../src-shared/contract/query.ts';
import { fold } from './search-text.ts';
import type { Sql } from './sql.ts';

export interface Filter {
  states?: readonly State[] | undefined;
  kind?: Kind | undefined;
  search?: string | undefined;
}

/** The order of the list, and which rows of it to return. */
export interface Slice {
  /** Speeds are not stored. */
  sort: Exclude<(typeof sortKeys)[number], 'speed'>;
  descending: boolean;
  offset: number;
  count?: number | undefined;
}

/** For each sort: the index in schema.ts that has that order, and the index's keys. */
const ORDERS: Record<Slice['sort'], { index: string; keys: string[] }> = {
  added: { index: 'byAdded', keys: ['id'] },
  ended: { index: 'byEnded', keys: ['endedAt', 'id'] },
  name: { index: 'byName', keys: ['sortName', 'id'] },
  size: { index: 'bySize', keys: ['size', 'id'] },
  progress: { index: 'byProgress', keys: ["coalesce(1.0 * received / size, state = 'finished')", 'id'] },
  queue: { index: 'byQueue', keys: ['position', 'id'] },
};

interface Count {
  state: State;
  kind: Kind;
  count: number;
}

const zeros = <Key extends string>(keys: readonly Key[]): Record<Key, number> =>
  Object.fromEntries(keys.map((key) => [key, 0])) as Record<Key, number>;

const statesOf = (filter: Filter): State[] =>
  states.filter((state) => filter.states?.includes(state) ?? true);

export class Listing {
  readonly #sql: Sql;
  readonly #flushPending: () => void;
  /** The text whose matches are cached in the temporary table `found`. Scrolling and refreshing repeat a search. */
  #cachedSearch: string | null = null;

  /** `flushPending` writes the changes that are still in memory, so that queries see them. */
  constructor(sql: Sql, flushPending: () => void) {
    this.#sql = sql;
    this.#flushPending = flushPending;
  }

  /** Drops the cached matches, after a change that may affect them. */
  forgetSearch(): void {
    this.#cachedSearch = null;
  }

  ids(filter: Filter, { sort, descending, offset, count }: Slice): string[] {
    if (filter.states?.length === 0) return [];
    this.#flushPending();
    const { index, keys } = ORDERS[sort];
    const order = keys.map((key) => (descending ? `${key} DESC` : key)).join();
    return this.#sql.ids(
      `SELECT id FROM downloads INDEXED BY ${index} WHERE ${this.#where(filter)} ORDER BY ${order} LIMIT ? OFFSET ?`,
      count ?? -1,
      offset,
    );
  }

  total(filter: Filter): number {
    this.#flushPending();
    if (filter.search && !filter.states && !filter.kind) {
      // The usual search. All matches minus the removed ones is quicker than looking up each match's row.
      this.#cacheMatches(fold(filter.search));
      const text = `SELECT (SELECT count(*) FROM found) - count(*) FROM downloads INDEXED BY removed WHERE removed = 1 AND +id IN found`;
      return this.#sql.values<number>(text)[0] ?? 0;
    }
    if (filter.search && filter.states?.length !== 0) {
      const text = `SELECT count(*) FROM downloads INDEXED BY byAdded WHERE ${this.#where(filter, 'id')}`;
      return this.#sql.values<number>(text)[0] ?? 0;
    }
    const wanted = statesOf(filter);
    return this.#counts()
      .filter(({ state, kind }) => wanted.includes(state) && kind === (filter.kind ?? kind))
      .reduce((sum, { count }) => sum + count, 0);
  }

  counts(): Pick<Summary, 'states' | 'kinds'> {
    this.#flushPending();
    const totals = { states: zeros(states), kinds: zeros(kinds) };
    for (const { state, kind, count } of this.#counts()) {
      totals.states[state] += count;
      totals.kinds[kind] += count;
    }
    return totals;
  }

  #counts(): Count[] {
    return this.#sql.rows<Count>('SELECT * FROM counts');
  }

  /**
   * Builds a WHERE clause. States and kinds are taken from the known lists, so no caller's text enters the SQL.
   * The unary plus in `+id` stops SQLite from looking rows up by id, so that it walks the index in sort order.
   */
  #where(filter: Filter, id = '+id'): string {
    const terms = ['removed = 0'];
    if (filter.states) {
      const quoted = statesOf(filter).map((state) => `'${state}'`);
      terms.push(`state IN (${quoted.join()})`);
    }
    if (filter.kind) terms.push(`kind = '${kinds.find((kind) => kind === filter.kind)}'`);
    if (filter.search) {
      this.#cacheMatches(fold(filter.search));
      terms.push(`${id} IN found`);
    }
    return terms.join(' AND ');
  }

  #cacheMatches(text: string): void {
    if (text === this.#cachedSearch) return;
    this.#cachedSearch = null;
    this.#sql.run('CREATE TEMP TABLE IF NOT EXISTS found (id INTEGER PRIMARY KEY)');
    this.#sql.run('DELETE FROM found');
    this.#sql.run('INSERT INTO found SELECT download FROM search WHERE instr(text, ?)', text);
    this.#cachedSearch = text;
  }
}
