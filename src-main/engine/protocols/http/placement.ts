// Where in the file do a response's bytes belong?
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import type { ResponseInfo } from '../source.ts';
import { parseContentRange } from './content-range.ts';
import type { Head } from './exchange.ts';

export type Placement = Pick<
  ResponseInfo,
  'range' | 'ranged' | 'ignoredRange' | 'ending' | 'size' | 'encoding'
>;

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
    const size = asked?.end === Infinity ? asked.start : 0;
    if (size === 0 || size !== (stated?.size ?? size)) return undefined;
    return {
      range: { start: size, end: size },
      ranged: true,
      ignoredRange: false,
      ending: 'file',
      size,
      encoding: null,
    };
  }

  // A 200 is the whole file, unless it names a range that its length does not belie.
  const isBelied = length !== undefined && length !== statedLength && length >= (stated?.size ?? 0);
  if (status !== 206 && (!stated?.range || isBelied)) {
    const unsure = headers['accept-ranges'] === 'bytes' ? 'range' : 'connection';
    return {
      range: { start: 0, end: length ?? Infinity },
      ranged: false,
      ignoredRange: asked !== undefined,
      ending: framing === 'close' ? unsure : 'file',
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
  return {
    range: { start, end },
    ranged: true,
    ignoredRange: false,
    ending: 'range',
    size: stated.size,
    encoding,
  };
}
