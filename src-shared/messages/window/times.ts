import { translate } from '../catalogue.ts';
import { perLocale } from '../per-locale.ts';

const DAY_MS = 86_400_000;
/** Further from today than this, the name of a weekday would be ambiguous. */
const NEARBY_DAYS = 6;

function formatter(options: Intl.DateTimeFormatOptions): (time: number) => string {
  const current = perLocale((locale) => new Intl.DateTimeFormat(locale, options));
  return (time) => current().format(time);
}

const weekday = formatter({ weekday: 'short' });
const weekdayAndClock = formatter({ weekday: 'short', hour: 'numeric', minute: '2-digit' });
const dayOfYear = formatter({ day: 'numeric', month: 'short' });
const longDay = formatter({ weekday: 'long', day: 'numeric', month: 'long' });
const longDate = formatter({ dateStyle: 'long' });
const date = formatter({ dateStyle: 'short' });
const hour = formatter({ hour: 'numeric', timeZone: 'UTC' });
const utcWeekday = formatter({ weekday: 'short', timeZone: 'UTC' });

export const formatClock = formatter({ timeStyle: 'short' });
export const formatSecond = formatter({ timeStyle: 'medium' });
export const formatMoment = formatter({ dateStyle: 'medium', timeStyle: 'short' });

const midnight = (time: number): number => new Date(time).setHours(0, 0, 0, 0);
const isSameYear = (a: number, b: number): boolean => new Date(a).getFullYear() === new Date(b).getFullYear();
const daysApart = (a: number, b: number): number => Math.round(Math.abs(midnight(a) - midnight(b)) / DAY_MS);

/** A short form that depends on how far the time is from now: `9:14`, `Mon`, `12 Mar`. */
export function formatPast(time: number, now = Date.now()): string {
  const days = daysApart(time, now);
  if (days === 0) return formatClock(time);
  if (days <= NEARBY_DAYS) return weekday(time);
  return isSameYear(time, now) ? dayOfYear(time) : date(time);
}

/** The heading of a day: `Today`, `Monday 12 March`, `12 March 2024`. */
export function formatDay(time: number, now = Date.now()): string {
  const days = daysApart(time, now);
  if (days <= 1) return translate(days === 0 ? 'days.today' : 'days.yesterday');
  return isSameYear(time, now) ? longDay(time) : longDate(time);
}

/** Always with the time of day: `22:00`, `Sat 08:00`. */
export function formatComing(time: number, now = Date.now()): string {
  const days = daysApart(time, now);
  if (days === 0) return formatClock(time);
  return days <= NEARBY_DAYS ? weekdayAndClock(time) : formatMoment(time);
}

/** The first of January 2024 was a Monday. */
const inSomeWeek = (day: number, hourOfDay = 0): number => Date.UTC(2024, 0, 1 + day, hourOfDay);

/** Monday is 0. */
export const formatWeekday = (day: number): string => utcWeekday(inSomeWeek(day));
export const formatHour = (hourOfDay: number): string => hour(inSomeWeek(0, hourOfDay));
