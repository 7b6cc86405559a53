// An id is its row's number, written in an alphabet without look-alikes.
import { randomInt } from 'node:crypto';

const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
const BASE = ALPHABET.length;
const ID_PATTERN = /^[1-9a-hjkmnp-tv-z][0-9a-hjkmnp-tv-z]{0,9}$/;

/** Far more downloads than can be added between two backups. */
const LEAP = 2 ** 23;

export function toId(row: number): string {
  let id = '';
  for (let rest = row; rest > 0; rest = Math.floor(rest / BASE)) id = ALPHABET.charAt(rest % BASE) + id;
  return id;
}

/** Zero, which no row has, for text that is not an id. */
export function toRow(id: string): number {
  if (!ID_PATTERN.test(id)) return 0;
  let row = 0;
  for (const letter of id) row = row * BASE + ALPHABET.indexOf(letter);
  return row;
}

/** Six letters, from a00000. It is random so that two data folders do not name their part files alike. */
export const firstRow = (): number => randomInt(10 * BASE ** 5, 26 * BASE ** 5);

/** How far to skip after a restore, to pass every id that was given out since the backup. */
export const leap = (): number => LEAP + randomInt(LEAP);
