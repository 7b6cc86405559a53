// A speed limit is shown as the user set it. The command line's units are binary, so its `1M` is 1 MiB/s.
import { translate } from '../catalogue.ts';
import { formatCount } from '../format.ts';

const units = [
  { name: 'GB/s', bytes: 1000 ** 3 },
  { name: 'GiB/s', bytes: 1024 ** 3 },
  { name: 'MB/s', bytes: 1000 ** 2 },
  { name: 'MiB/s', bytes: 1024 ** 2 },
  { name: 'kB/s', bytes: 1000 },
  { name: 'KiB/s', bytes: 1024 },
];
const MAX_DIGITS = 16;

interface RateInUnit {
  amount: number;
  unit: string;
}

/** The unit in which a rate takes the fewest digits without being rounded by as much as a byte. */
export function inShortestUnit(rate: number): RateInUnit {
  const fitting = units.filter(({ bytes }) => bytes <= rate);
  for (let digits = 1; digits <= MAX_DIGITS; digits++) {
    for (const { name, bytes } of fitting) {
      const amount = Number((rate / bytes).toPrecision(digits));
      if (Math.abs(amount * bytes - rate) < 1) return { amount, unit: name };
    }
  }
  return { amount: rate, unit: 'B/s' };
}

/** `2 MB/s`, `1 MiB/s`, `500 KiB/s`. */
export function formatLimit(rate: number): string {
  const { amount, unit } = inShortestUnit(rate);
  return translate('counts.rate', { amount: formatCount(amount), unit });
}
