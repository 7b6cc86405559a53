// A download's id is its row number in Crockford's base 32, which has no letters that look alike.
import { randomInt } from 'node:crypto';

const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
const BASE = ALPHABET.length;
const ID_PATTERN = /^[1-9a-hjkmnp-tv-z][0-9a-hjkmnp-tv-z]{0,9}$/;

/** Far more downloads than can be added between two backups. */
const MIN_IDS_TO_SKIP = 2 ** 23;

export function toId(row: number): string {
  let id = '';
  for (let rest = row; rest > 0; rest = Math.floor(rest / BASE)) id = ALPHABET.charAt(rest % BASE) + id;
  return id;
}

/** The row number of an id. Text that is not an id gives 0, which no row has. */
export function toRowId(id: string): number {
  if (!ID_PATTERN.test(id)) return 0;
  let row = 0;
  for (const letter of id) row = row * BASE + ALPHABET.indexOf(letter);
  return row;
}

/** A new database's first row: a six-character id, random so that two data folders do not name part files alike. */
export const firstRow = (): number => randomInt(10 * BASE ** 5, 26 * BASE ** 5);

/** How far to skip after a restore, to pass every id that was given out since the backup. */
export const idsToSkip = (): number => MIN_IDS_TO_SKIP + randomInt(MIN_IDS_TO_SKIP);
