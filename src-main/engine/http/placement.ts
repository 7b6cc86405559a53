// Where in the file do a response's bytes belong?
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import type { Reply } from '../transfer/source.ts';
import { parseContentRange } from './content-range.ts';
import type { Head } from './exchange.ts';

export type Placement = Pick<Reply, 'range' | 'ranged' | 'reachesEnd' | 'size' | 'encoding'>;

const ENCODINGS = new Set(['gzip', 'deflate', 'br', 'zstd']);

/** As in browsers, a word that names no encoding, such as "UTF-8", is taken to mean none. */
function encodingOf(header = ''): string | null {
  const layers = header
    .toLowerCase()
    .split(',')
    .map((word) => word.trim().replace(/^x-gzip$/, 'gzip'));
  return layers.filter((layer) => ENCODINGS.has(layer)).join(',') || null;
}

/** Undefined if the response contradicts itself, so that there is no telling. `asked` is undefined without a Range. */
export function placementOf(
  { status, headers, framing }: Head,
  asked: ByteRange | undefined,
): Placement | undefined {
  const length = typeof framing === 'number' ? framing : undefined;
  const stated = parseContentRange(headers['content-range']);
  const encoding = encodingOf(headers['content-encoding']);
  const statedLength = stated?.range && stated.range.end - stated.range.start;

  if (status === 416) {
    // It is believed only as the answer to "is there more?". It may be about some small page at the end of a redirect.
    const size = asked?.end === Infinity ? asked.start : undefined;
    if (size === undefined || size !== (stated?.size ?? (size || undefined))) return undefined;
    return { range: { start: size, end: size }, ranged: true, reachesEnd: true, size, encoding: null };
  }

  // A 200 is the whole file, unless it names a range and has just that length.
  const isPartial = status === 206 || (statedLength !== undefined && statedLength === length);
  if (!isPartial) {
    const mayBeCut = framing === 'close' && headers['accept-ranges'] === 'bytes';
    return {
      range: { start: 0, end: length ?? Infinity },
      ranged: false,
      reachesEnd: !mayBeCut,
      size: length ?? null,
      encoding,
    };
  }

  if (!stated?.range || statedLength === undefined) return undefined;
  if (length !== undefined && length > statedLength) return undefined;
  // A server that compresses each range as it goes gives offsets that mean nothing for the bytes sent.
  if (encoding && length !== statedLength) return undefined;
  const { start } = stated.range;
  const end = length === undefined ? stated.range.end : start + length;
  return { range: { start, end }, ranged: true, reachesEnd: false, size: stated.size, encoding };
}
