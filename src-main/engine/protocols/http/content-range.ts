import type { ByteRange } from '../../../../src-shared/contract/download.ts';

export interface ContentRange {
  /** Undefined for `*`, as in the answer to a range that cannot be met. */
  range: ByteRange | undefined;
  size: number | null;
}

/** Servers leave out the unit, the last byte or the size, write `=` or `:` for the space, and add spaces. */
const LOOSE = /^(?:bytes?[ =:]{0,3})?(?:(\d{1,16}) ?- ?(\d{0,16})|\*) ?(?:\/ ?(\d{1,16}|\*)?)?$/i;

export function parseContentRange(header: string | undefined): ContentRange | undefined {
  const match = LOOSE.exec(header?.split(/[,;]/)[0]?.trim().replace(/\s+/g, ' ') ?? '');
  if (!match) return undefined;
  const [, first, last, total] = match;
  const size = total && total !== '*' ? Number(total) : null;
  if (first === undefined) return Number.isSafeInteger(size ?? 0) ? { range: undefined, size } : undefined;
  // Some give the size as the last byte, one too many.
  const range = { start: Number(first), end: Math.min(last ? Number(last) + 1 : Infinity, size ?? Infinity) };
  const isSane =
    [range.start, size ?? 0, Number(last)].every(Number.isSafeInteger) && range.start <= range.end;
  return isSane ? { range, size } : undefined;
}
