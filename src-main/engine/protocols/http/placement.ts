// Works out where in the file a response's body belongs, from its status, Content-Range and length.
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

/** What the end of a body means, in a response that carries the whole file. */
function wholeFileEnding({ headers, framing }: Head): Placement['ending'] {
  if (framing !== 'close') return 'file';
  // A closed connection may be a truncation. A server that accepts ranges can be asked whether there is more.
  return headers['accept-ranges'] === 'bytes' ? 'range' : 'connection';
}

/** Undefined if the response contradicts itself. `requested` is undefined if the request had no Range header. */
export function placementOf(head: Head, requested: ByteRange | undefined): Placement | undefined {
  const { status, headers, framing } = head;
  const length = typeof framing === 'number' ? framing : undefined;
  const stated = parseContentRange(headers['content-range']);
  const encoding = encodingOf(headers['content-encoding']);
  const statedLength = stated?.range && stated.range.end - stated.range.start;

  if (status === 416) {
    // Range Not Satisfiable is taken as the end of the file only for an open-ended range that starts at the stated
    // size. Otherwise it may be about some small page at the end of a redirect.
    const size = requested?.end === Infinity ? requested.start : 0;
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

  // A 200 is the whole file, unless it has a Content-Range that its Content-Length does not contradict.
  const lengthContradictsRange =
    length !== undefined && length !== statedLength && length >= (stated?.size ?? 0);
  if (status !== 206 && (!stated?.range || lengthContradictsRange)) {
    return {
      range: { start: 0, end: length ?? Infinity },
      ranged: false,
      ignoredRange: requested !== undefined,
      ending: wholeFileEnding(head),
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

/**
 * Whether a response stops just before the file's last byte, although that was asked for. A server that counts its
 * ranges one byte short sends that byte only to a request without a range.
 */
export function lacksLastByte({ range, size }: Placement, requested: ByteRange): boolean {
  return size !== null && range.end === size - 1 && requested.end >= size;
}
