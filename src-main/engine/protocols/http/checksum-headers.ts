// Reads a file's checksum from response headers. Each header covers something else, and a hash of anything but the
// whole file would fail a good download.
import type { IncomingHttpHeaders } from 'node:http';
import type { Checksum } from '../../../../src-shared/contract/download.ts';
import { hexLengths } from '../../../../src-shared/contract/request.ts';
import type { Placement } from './placement.ts';

const HEX_LENGTHS: Record<Checksum['algorithm'], number> = {
  ...hexLengths,
  crc32: 8,
  crc32c: 8,
  crc64nvme: 16,
};
const ALGORITHMS = Object.keys(HEX_LENGTHS) as Checksum['algorithm'][];

/** One `algorithm=base64` item. RFC 9530 wraps the base64 in colons and may add parameters; older headers do not. */
const LIST_ITEM = /^([\w-]+)\s*=\s*(:?)([\w+/-]+={0,2})\2\s*(?:;|$)/;

type HeaderValue = string | string[] | undefined;

function fromHex(algorithm: Checksum['algorithm'], value: HeaderValue): Checksum[] {
  const hex = String(value).toLowerCase();
  return hex.length === HEX_LENGTHS[algorithm] && /^[\da-f]+$/.test(hex) ? [{ algorithm, hex }] : [];
}

function fromBase64(algorithm: Checksum['algorithm'], value: HeaderValue): Checksum[] {
  if (typeof value !== 'string' || !/^[A-Za-z\d+/]+={0,2}$/.test(value)) return [];
  return fromHex(algorithm, Buffer.from(value, 'base64').toString('hex'));
}

function fromList(value: HeaderValue): Checksum[] {
  if (value === undefined) return [];
  return String(value)
    .split(',')
    .flatMap((item) => {
      const [, label = '', , base64 = ''] = LIST_ITEM.exec(item.trim()) ?? [];
      const name = label.toLowerCase().replace('-', '').replace(/^sha$/, 'sha1');
      const algorithm = ALGORITHMS.find((known) => known === name);
      return algorithm ? fromHex(algorithm, Buffer.from(base64, 'base64').toString('hex')) : [];
    });
}

/** These cover the whole file as it is sent, whichever range the response holds. */
const representationDigests = (headers: IncomingHttpHeaders): Checksum[] => [
  ...fromList(headers['repr-digest']),
  ...fromList(headers['digest']),
];

/**
 * S3's checksum of an upload in parts is a hash of the parts' hashes, unless it is marked as being of the full object.
 * Such an upload has an ETag of the form HEX-PARTS. The checksum usually has that suffix too, and is then not base64.
 */
function s3Checksums(headers: IncomingHttpHeaders): Checksum[] {
  const type = headers['x-amz-checksum-type'];
  const isComposite = type ? type !== 'FULL_OBJECT' : /^"?[\da-f]+-\d+"?$/i.test(headers.etag ?? '');
  if (isComposite) return [];
  return ALGORITHMS.flatMap((algorithm) => fromBase64(algorithm, headers[`x-amz-checksum-${algorithm}`]));
}

/** The hashes that Google Cloud Storage, Azure, Artifactory and Backblaze keep of a stored object. */
const storedObjectHashes = (headers: IncomingHttpHeaders): Checksum[] => [
  ...fromList(headers['x-goog-hash']),
  ...fromBase64('md5', headers['x-ms-blob-content-md5']),
  ...ALGORITHMS.flatMap((algorithm) => fromHex(algorithm, headers[`x-checksum-${algorithm}`])),
  ...fromHex('sha1', headers['x-bz-content-sha1']),
];

const strongest = (checksums: Checksum[]): Checksum | null =>
  checksums.sort((a, b) => b.hex.length - a.hex.length)[0] ?? null;

/** The strongest checksum that a response gives of the whole file, before any Content-Encoding is undone. */
export function checksumIn(
  headers: IncomingHttpHeaders,
  { range, size, ranged, encoding }: Pick<Placement, 'range' | 'size' | 'ranged' | 'encoding'>,
): Checksum | null {
  const isWholeFile = !ranged || (range.start === 0 && range.end === size);
  // A proxy that compresses or decompresses passes older headers on as they are, and makes the ETag weak.
  const storedEncoding = headers['x-goog-stored-content-encoding'] ?? 'identity';
  const isAsStored = storedEncoding === (encoding ?? 'identity') && !headers.etag?.startsWith('W/');

  const found = representationDigests(headers);
  if (isWholeFile) found.push(...fromList(headers['content-digest']));
  if (isWholeFile && !encoding) {
    // Some servers write it in hex.
    found.push(...fromBase64('md5', headers['content-md5']), ...fromHex('md5', headers['content-md5']));
  }
  if (isAsStored) found.push(...storedObjectHashes(headers));
  if (isAsStored && isWholeFile) found.push(...s3Checksums(headers));
  return strongest(found);
}

/**
 * The checksum that a redirect gives of the file that it leads to, as mirror networks do (RFC 6249). Hugging Face gives
 * a large file's SHA-256 as X-Linked-ETag.
 */
export function checksumOnRedirect(headers: IncomingHttpHeaders): Checksum | null {
  const linkedTag = String(headers['x-linked-etag']).replaceAll('"', '');
  return strongest([...representationDigests(headers), ...fromHex('sha256', linkedTag)]);
}
