// The choices of the history's date filter.

/** Each with how many days before today it reaches back. */
const daysBack = { today: 0, week: 6, month: 29, year: 364 };

export const periods = ['any', 'today', 'week', 'month', 'year', 'between'] as const;

export interface DateFilter {
  period: (typeof periods)[number];
  /** The first and the last day of the period `between`, as a date field gives them. Either may be empty. */
  from: string;
  to: string;
}

/** The local midnight that begins a day. It counts in calendar days, which are not all 24 hours long. */
export function startOfDay(time: number, daysLater = 0): number {
  const date = new Date(time);
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() + daysLater).getTime();
}

/** The local midnight that begins the day in a date field. Without the time of day, it would be read as UTC. */
export const parseDay = (text: string): number => new Date(`${text}T00:00`).getTime();

export function boundsOf({ period, from, to }: DateFilter, now: number): { since?: number; until?: number } {
  if (period === 'any') return {};
  if (period !== 'between') return { since: startOfDay(now, -daysBack[period]) };
  const since = parseDay(from);
  const until = startOfDay(parseDay(to), 1);
  return { ...(Number.isFinite(since) && { since }), ...(Number.isFinite(until) && { until }) };
}
