import { decodeOpening } from '../../files/decoding.ts';
import { isCompressedName, promisesBinary } from '../../files/kind.ts';
import { nameFromUrl } from '../../files/names.ts';
import type { ResponseInfo } from '../source.ts';
import { digestFrom } from './digest-header.ts';
import type { Head } from './exchange.ts';
import { chooseName } from './file-name.ts';
import type { Placement } from './placement.ts';
import { isPageType, sniff, SNIFF_BYTES } from './sniff.ts';

export interface Hop {
  url: string;
  disposition: string | undefined;
}

export interface Response {
  head: Head;
  placement: Placement;
  /** The body's first bytes, if it starts at zero. */
  opening: Buffer;
  /** This response and the redirects before it. */
  hops: Hop[];
}

export function mediaTypeOf({ status, headers }: Head): string | null {
  // The page that comes with a 416 is not the file's.
  return (status !== 416 && headers['content-type']?.split(/[;,]/)[0]?.trim().toLowerCase()) || null;
}

function looksOf(
  { placement: { encoding }, opening }: Response,
  name: string,
  mediaType: string | null,
): ResponseInfo['looksLike'] {
  if (!encoding) return sniff(opening, mediaType);
  if (isCompressedName(name, encoding) && !isPageType(mediaType)) return 'data';
  return sniff(decodeOpening(opening, encoding).subarray(0, SNIFF_BYTES), mediaType);
}

export function responseInfoFrom(response: Response, locale: string): ResponseInfo {
  const { head, placement, hops } = response;
  const { headers, roundTripMs } = head;
  const mediaType = mediaTypeOf(head);
  const name = chooseName({ hops, mediaType, locale });
  const looks = looksOf(response, name, mediaType);
  const isNamed = hops.some(({ disposition }) => disposition?.toLowerCase().includes('filename'));
  // A link to a file that is redirected to /login has still promised a file.
  const promisedNames =
    isNamed || looks === 'data' ? [name] : [name, ...hops.map(({ url }) => nameFromUrl(url, locale))];
  // Words without a tag may be a table that a script mislabelled, but they are not an archive.
  const isBarePage = looks === 'text' && isPageType(mediaType) && promisedNames.some(promisesBinary);
  return {
    ...placement,
    // A weak tag is still evidence, and proxies weaken tags as they pass.
    validators: {
      etag: headers.etag?.replace(/^W\//, '') || null,
      modified: headers['last-modified'] || null,
    },
    mediaType,
    checksum: digestFrom(headers),
    name,
    promisedNames,
    looksLike: isBarePage ? 'page' : looks,
    roundTripMs,
  };
}
