// Translates an HTTP response into the ResponseInfo that a transfer understands, whatever the protocol.
import { decodePrefix } from '../../files/decoding.ts';
import { isCompressedName, impliesBinary } from '../../files/kind.ts';
import { nameFromUrl } from '../../files/names.ts';
import type { ResponseInfo } from '../source.ts';
import { digestFrom } from './digest-header.ts';
import type { Head } from './exchange.ts';
import { chooseName } from './file-name.ts';
import type { Placement } from './placement.ts';
import { isPageType, sniff, SNIFF_BYTES } from './sniff.ts';

/** One response in a chain of redirects. */
export interface Hop {
  url: string;
  /** The Content-Disposition header. */
  disposition: string | undefined;
}

export interface Response {
  head: Head;
  placement: Placement;
  /** The first bytes of the file. Empty if the body starts further on, or is too large to be a web page. */
  firstBytes: Buffer;
  /** The redirects that led here, then this response. */
  hops: Hop[];
}

export function mediaTypeOf({ status, headers }: Head): string | null {
  // The Content-Type of a 416 (Range Not Satisfiable) describes its error page, not the file.
  if (status === 416) return null;
  return headers['content-type']?.split(/[;,]/)[0]?.trim().toLowerCase() || null;
}

function sniffDecoded(
  { placement: { encoding }, firstBytes }: Response,
  name: string,
  mediaType: string | null,
): ResponseInfo['looksLike'] {
  if (!encoding) return sniff(firstBytes, mediaType);
  if (isCompressedName(name, encoding) && !isPageType(mediaType)) return 'data';
  return sniff(decodePrefix(firstBytes, encoding).subarray(0, SNIFF_BYTES), mediaType);
}

export function responseInfoFrom(response: Response, locale: string): ResponseInfo {
  const { head, placement, hops } = response;
  const { headers, roundTripMs } = head;
  const mediaType = mediaTypeOf(head);
  const name = chooseName({ hops, mediaType, locale });
  const looksLike = sniffDecoded(response, name, mediaType);
  const hasNameHeader = hops.some(({ disposition }) => disposition?.toLowerCase().includes('filename'));
  // The name in every URL counts: if /file.zip redirects to /login, the user still expects an archive.
  const promisedNames =
    hasNameHeader || looksLike === 'data'
      ? [name]
      : [name, ...hops.map(({ url }) => nameFromUrl(url, locale))];
  // Text without tags that is served as HTML may be a mislabelled CSV file. Where a binary file is expected, it is an
  // error page.
  const isTaglessPage = looksLike === 'text' && isPageType(mediaType) && promisedNames.some(impliesBinary);
  return {
    ...placement,
    // The W/ prefix is dropped: a weak ETag still tells file versions apart, and proxies turn strong ones into weak.
    validators: {
      etag: headers.etag?.replace(/^W\//, '') || null,
      modified: headers['last-modified'] || null,
    },
    mediaType,
    checksum: digestFrom(headers),
    name,
    finalUrl: hops.at(-1)?.url ?? '',
    promisedNames,
    looksLike: isTaglessPage ? 'page' : looksLike,
    roundTripMs,
  };
}
