import type { ByteRange } from '../../../../src-shared/contract/download.ts';

export interface ContentRange {
  /** Undefined for `*`, which a 416 (Range Not Satisfiable) response has. */
  range: ByteRange | undefined;
  /** The size of the whole file, if the server gives it. */
  size: number | null;
}

/**
 * Lenient, because servers leave out the unit, the last byte or the size, write `=` or `:` for the space, and add
 * spaces.
 */
const CONTENT_RANGE = /^(?:bytes?[ =:]{0,3})?(?:(\d{1,16}) ?- ?(\d{0,16})|\*) ?(?:\/ ?(\d{1,16}|\*)?)?$/i;

/** Undefined if the header is missing or makes no sense. Unlike the header's, the range's end is exclusive. */
export function parseContentRange(header: string | undefined): ContentRange | undefined {
  const match = CONTENT_RANGE.exec(header?.split(/[,;]/)[0]?.trim().replace(/\s+/g, ' ') ?? '');
  if (!match) return undefined;
  const [, first, last, total] = match;
  const size = total && total !== '*' ? Number(total) : null;
  if (first === undefined) return Number.isSafeInteger(size ?? 0) ? { range: undefined, size } : undefined;
  // Some servers give the file's size as the last byte's position, which is one too many.
  const range = { start: Number(first), end: Math.min(last ? Number(last) + 1 : Infinity, size ?? Infinity) };
  const isValid =
    [range.start, size ?? 0, Number(last)].every(Number.isSafeInteger) && range.start <= range.end;
  return isValid ? { range, size } : undefined;
}
