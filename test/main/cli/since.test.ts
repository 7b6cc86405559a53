import { expect, test } from 'vitest';
import { readSince } from '../../../src-main/cli/input/since.ts';

const now = new Date(2026, 2, 1, 15, 30).getTime();

test.each([
  ['today', new Date(2026, 2, 1).getTime()],
  ['Yesterday', new Date(2026, 1, 28).getTime()],
  ['90m', now - 90 * 60_000],
  ['2 weeks ago', now - 14 * 86_400_000],
  ['2026-01-31', new Date(2026, 0, 31).getTime()],
  ['2026-01-31 14:05', new Date(2026, 0, 31, 14, 5).getTime()],
  ['2026-01-31T14:05:00.000Z', Date.UTC(2026, 0, 31, 14, 5)],
])('--since %s', (text, time) => expect(readSince(text, now)).toBe(time));

test.each(['', '7', '7 months', '-1d', '2026-02-30', '2026-01-31 25:00', '31/01/2026'])(
  '--since %j is refused',
  (text) => expect(() => readSince(text, now)).toThrow('A time is written as'),
);
