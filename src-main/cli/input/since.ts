import { invalid } from './values.ts';

const MINUTE_MS = 60_000;
const UNIT_MS: [unit: RegExp, milliseconds: number][] = [
  [/^s(ec(ond)?s?)?$/, 1000],
  [/^m(in(ute)?s?)?$/, MINUTE_MS],
  [/^h(ours?)?$/, 60 * MINUTE_MS],
  [/^d(ays?)?$/, 24 * 60 * MINUTE_MS],
  [/^w(eeks?)?$/, 7 * 24 * 60 * MINUTE_MS],
];
const DAYS_BACK = new Map([
  ['today', 0],
  ['yesterday', 1],
]);
const AGE = /^(\d{1,6}(?:\.\d+)?) ?([a-z]+)(?: ago)?$/;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:z|[+-]\d\d:?\d\d)?))?$/;

function readAge(text: string, now: number): number {
  const [, amount, unit = ''] = AGE.exec(text) ?? [];
  return now - Number(amount) * (UNIT_MS.find(([pattern]) => pattern.test(unit))?.[1] ?? NaN);
}

function readDate(text: string): number {
  const [, day = '', time = '00:00'] = DATE.exec(text) ?? [];
  // JavaScript would take 30 February for a day in March.
  const isRealDay = day !== '' && new Date(day).getUTCDate() === Number(day.slice(-2));
  return isRealDay ? Date.parse(`${day}T${time.toUpperCase()}`) : NaN;
}

/** Reads a date, an age such as `7d`, `today` or `yesterday`. A date without a zone is in local time. */
export function readSince(given: string, now = Date.now()): number {
  const text = given.trim().toLowerCase();
  const daysBack = DAYS_BACK.get(text);
  if (daysBack !== undefined) {
    const today = new Date(now);
    return new Date(today.getFullYear(), today.getMonth(), today.getDate() - daysBack).getTime();
  }
  const time = AGE.test(text) ? readAge(text, now) : readDate(text);
  if (Number.isNaN(time))
    throw invalid(
      'A time is written as 2026-03-31, "2026-03-31 14:00", 90m, 12h, 7d, 2w, today or yesterday',
    );
  return time;
}
