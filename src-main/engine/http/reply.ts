import { nameFromUrl } from '../files/names.ts';
import type { Reply } from '../transfer/source.ts';
import { digestFrom } from './digest.ts';
import type { Head } from './exchange.ts';
import { chooseName } from './file-name.ts';
import type { Placement } from './placement.ts';

export interface Hop {
  url: string;
  disposition: string | undefined;
}

export function mediaTypeOf({ status, headers }: Head): string | null {
  // The page that comes with a 416 is not the file's.
  return (status !== 416 && headers['content-type']?.split(/[;,]/)[0]?.trim().toLowerCase()) || null;
}

export function replyFrom(
  head: Head,
  placement: Placement,
  hops: Hop[],
  looksLike: Reply['looksLike'],
  locale: string,
): Reply {
  const { headers, roundTripMs } = head;
  const mediaType = mediaTypeOf(head);
  const name = chooseName({ hops, mediaType, locale });
  const isNamed = hops.some(({ disposition }) => disposition?.toLowerCase().includes('filename'));
  // A link to a file that is redirected to /login has still promised a file.
  const promisedNames =
    isNamed || looksLike !== 'page' ? [name] : [name, ...hops.map(({ url }) => nameFromUrl(url, locale))];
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
    looksLike,
    roundTripMs,
  };
}
