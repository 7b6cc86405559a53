import { translate } from './catalogue.ts';
import { perLocale } from './per-locale.ts';

/** The units of Intl are decimal. */
const BYTES_IN_A_KILOBYTE = 1000;
const sizeUnits = ['byte', 'kilobyte', 'megabyte', 'gigabyte', 'terabyte', 'petabyte'] as const;

/** Each with its length in seconds, longest first. */
const timeUnits = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;

const formatters = new Map<string, () => Intl.NumberFormat>();

/** `key` must tell the options apart. */
function formatter(key: string, options: Intl.NumberFormatOptions): Intl.NumberFormat {
  const found = formatters.get(key) ?? perLocale((locale) => new Intl.NumberFormat(locale, options));
  formatters.set(key, found);
  return found();
}

export const formatCount = (count: number): string => formatter('count', {}).format(count);

function inUnit(value: number, unit: string, decimals = 0): string {
  return formatter(`${unit} ${decimals}`, {
    style: 'unit',
    unit,
    // The short form has no plural: "512 byte".
    unitDisplay: unit === 'byte' ? 'long' : 'short',
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  }).format(value);
}

/** Formats in the largest unit that fits, from index `smallestUnit` of `sizeUnits` up, with a decimal below 10. */
function scaled(bytes: number, smallestUnit: number): string {
  let step = smallestUnit;
  const value = (): number => bytes / BYTES_IN_A_KILOBYTE ** step;
  while (Math.round(value()) >= BYTES_IN_A_KILOBYTE && step < sizeUnits.length - 1) step++;
  const decimals = step > 0 && bytes > 0 && Math.round(value() * 10) < 100 ? 1 : 0;
  return inUnit(value(), sizeUnits[step] ?? 'byte', decimals);
}

/** `512 bytes`, `3.9 GB`, `38 MB`. */
export const formatSize = (bytes: number): string => scaled(bytes, 0);

/** `0.5 kB/s`, `38 MB/s`. Intl spells "per second" out in some languages, which no column has room for. */
export const formatSpeed = (bytesPerSecond: number): string =>
  translate('counts.speed', { size: scaled(bytesPerSecond, 1) });

/** `40 sec`, `3 min 5 sec`, `2 hr`: the largest unit, and the next unless it is zero. Rounds up to a second. */
export function formatDuration(seconds: number): string {
  let rest = Math.max(0, Math.ceil(seconds));
  const parts = timeUnits.map(([unit, length]) => {
    const count = Math.floor(rest / length);
    rest -= count * length;
    return { unit, count };
  });
  const first = parts.findIndex(({ count }) => count > 0);
  if (first < 0) return inUnit(0, 'second');
  return parts
    .slice(first, first + 2)
    .filter(({ count }) => count > 0)
    .map(({ unit, count }) => inUnit(count, unit))
    .join(' ');
}

/** Takes a fraction from 0 to 1. It rounds down, so that 100% means complete. */
export function formatPercent(fraction: number): string {
  return formatter('percent', { style: 'percent', roundingMode: 'floor' }).format(fraction);
}

/** `0.42`. It rounds down, so that a goal is never shown as reached too early. */
export function formatRatio(ratio: number): string {
  return formatter('ratio', {
    minimumFractionDigits: 2,
    maximumFractionDigits: 2,
    roundingMode: 'floor',
  }).format(ratio);
}
