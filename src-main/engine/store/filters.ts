// Turns a filter of the download list into a WHERE clause. Every value that a caller gives is a bound parameter.
import { states, type Kind, type State } from '../../../src-shared/contract/download.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { readBatch, toBatchNumber } from './batches.ts';
import type { Value } from './entry.ts';
import { toRowId } from './ids.ts';
import { fold } from './search-text.ts';
import type { Sql } from './sql.ts';

/** Each word is a term of the SQL, so their number is limited. The longest words, which narrow a search most, are kept. */
const MAX_SEARCH_WORDS = 32;
/** SQLite limits the length of a pattern. */
const MAX_WORD_LENGTH = 2000;

/** `querySchema` says what each field means. */
export interface Filter {
  states?: readonly State[] | undefined;
  kind?: Kind | undefined;
  search?: string | undefined;
  site?: string | undefined;
  since?: number | undefined;
  until?: number | undefined;
  batch?: string | undefined;
  failure?: FailureCode | undefined;
  inAnyState?: readonly string[] | undefined;
}

/** A piece of SQL, with the values of its parameters. */
export interface Clause {
  text: string;
  values: Value[];
}

export const clause = (text: string, ...values: Value[]): Clause => ({ text, values });

export function joinClauses(operator: 'AND' | 'OR', clauses: Clause[]): Clause {
  return {
    text: `(${clauses.map(({ text }) => text).join(` ${operator} `)})`,
    values: clauses.flatMap(({ values }) => values),
  };
}

export const statesOf = (filter: Filter): State[] =>
  states.filter((state) => filter.states?.includes(state) ?? true);

function wordsOf(search: string): string[] {
  const words = new Set(
    fold(search)
      .split(/[\s\0]+/)
      .filter(Boolean)
      .map((word) => word.slice(0, MAX_WORD_LENGTH)),
  );
  return [...words].sort((a, b) => b.length - a.length).slice(0, MAX_SEARCH_WORDS);
}

/** GLOB finds a word in two thirds of the time that `instr` takes. */
const globFor = (word: string): string => `*${word.replace(/[*?[]/g, '[$&]')}*`;

function stateClause(filter: Filter): Clause | undefined {
  const terms: Clause[] = [];
  const wanted = statesOf(filter);
  // With an empty list SQLite would drop the whole clause, and then refuse the partial index that it needs.
  if (filter.states) terms.push(clause(`state IN (${wanted.map(() => '?').join() || 'NULL'})`, ...wanted));
  if (filter.failure) {
    const failed = "downloads INDEXED BY failed WHERE state = 'failed' AND removed = 0 AND failureCode = ?";
    terms.push(clause(`+downloads.id IN (SELECT id FROM ${failed})`, filter.failure));
  }
  if (terms.length === 0) return undefined;
  if (!filter.inAnyState?.length) return joinClauses('AND', terms);
  const exempt = JSON.stringify(filter.inAnyState.map(toRowId));
  return joinClauses('OR', [
    joinClauses('AND', terms),
    clause('+downloads.id IN (SELECT value FROM json_each(?))', exempt),
  ]);
}

export class Filters {
  readonly #sql: Sql;
  /** The words whose matches are cached in the temporary table `found`. Scrolling and refreshing repeat a search. */
  #cachedSearch: string | null = null;

  constructor(sql: Sql) {
    this.#sql = sql;
  }

  /** Drops the cached matches, after a change that may affect them. */
  forgetSearch(): void {
    this.#cachedSearch = null;
  }

  /**
   * The clause reads only columns that are in the indexes `byAdded` and `byEnded`. The unary plus in `+downloads.id`
   * stops SQLite from looking rows up by id, so that it walks the index in sort order.
   */
  where(filter: Filter): Clause {
    const { kind, site, since, until, batch } = filter;
    const terms = [clause('removed = 0')];
    const byState = stateClause(filter);
    if (byState) terms.push(byState);
    if (kind) terms.push(clause('kind = ?', kind));
    if (batch !== undefined) {
      const { id = 0, last = 0 } = readBatch(this.#sql, toBatchNumber(batch)) ?? {};
      terms.push(clause('downloads.id BETWEEN ? AND ?', id, last));
    }
    if (since !== undefined) terms.push(clause('coalesce(endedAt, downloads.addedAt) >= ?', since));
    if (until !== undefined) terms.push(clause('coalesce(endedAt, downloads.addedAt) < ?', until));
    if (site !== undefined) {
      const ofSite = 'SELECT id FROM downloads INDEXED BY bySite WHERE removed = 0 AND site = ?';
      terms.push(clause(`+downloads.id IN (${ofSite})`, site));
    }
    const words = wordsOf(filter.search ?? '');
    if (words.length > 0) {
      this.#cacheMatches(words);
      terms.push(clause('+downloads.id IN found'));
    }
    return joinClauses('AND', terms);
  }

  #cacheMatches(words: string[]): void {
    const search = words.join(' ');
    if (search === this.#cachedSearch) return;
    this.#cachedSearch = null;
    this.#sql.run('CREATE TEMP TABLE IF NOT EXISTS found (id INTEGER PRIMARY KEY)');
    this.#sql.run('DELETE FROM found');
    this.#addMatches(words, 0, Number.MAX_SAFE_INTEGER);
    const batches = this.#sql.rows<{ id: number; last: number; searchText: string }>(
      `SELECT id, last, searchText FROM batches WHERE ${words.map(() => 'instr(searchText, ?)').join(' OR ')}`,
      ...words,
    );
    // A word that is in a batch's name need not be in the names of its downloads.
    for (const { id, last, searchText } of batches) {
      const otherWords = words.filter((word) => !searchText.includes(word));
      this.#addMatches(otherWords, id, last);
    }
    this.#cachedSearch = search;
  }

  #addMatches(words: string[], firstRow: number, lastRow: number): void {
    this.#sql.run(
      `INSERT OR IGNORE INTO found SELECT download FROM search
       WHERE download BETWEEN ? AND ?${' AND text GLOB ?'.repeat(words.length)}`,
      firstRow,
      lastRow,
      ...words.map(globFor),
    );
  }
}
