import type { ByteRange } from '../../src-shared/contract/download.ts';

/** How much of each of `count` equal parts of the file is written, from 0 to 1. */
export function coverage(written: ByteRange[], size: number, count: number): number[] {
  const shares = new Array<number>(count).fill(0);
  for (const range of written) {
    const start = (range.start / size) * count;
    const end = Math.min(count, (range.end / size) * count);
    for (let part = Math.floor(start); part < end; part++)
      shares[part] = (shares[part] ?? 0) + Math.min(end, part + 1) - Math.max(start, part);
  }
  return shares;
}
