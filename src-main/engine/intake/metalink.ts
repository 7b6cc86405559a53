import type { HashAlgorithm } from '../../../src-shared/contract/download.ts';
import { limits } from '../../../src-shared/contract/limits.ts';
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import {
  hexLengths,
  isMagnet,
  requestSchema,
  type DownloadRequest,
  type Pieces,
} from '../../../src-shared/contract/request.ts';
import { algorithmNamed } from './checksum.ts';
import { readDestination } from './fields.ts';
import { normalizeLink } from './link.ts';
import { catchCommandError, collect, parseWith, refusal, rejectInput } from './input-errors.ts';
import { eachElement, type XmlElement } from './xml.ts';

/**
 * The child elements called `name`. Metalink 3 wraps in <resources> and <verification> what Metalink 4 puts
 * directly in <file>.
 */
function childrenOf(parent: XmlElement, name: string): XmlElement[] {
  return parent.children
    .flatMap((child) =>
      child.name === 'resources' || child.name === 'verification' ? child.children : child,
    )
    .filter((child) => child.name === name);
}

/**
 * A mirror's sort key, lowest first. Metalink 4's best `priority` is 1, and Metalink 3's best `preference` is 100.
 */
function rankOf({ attributes: { priority, preference } }: XmlElement): number {
  return Number(priority) || -Number(preference) || Number.MAX_SAFE_INTEGER;
}

function linksOf(file: XmlElement): string[] {
  const links = childrenOf(file, 'url')
    .filter(({ attributes, text }) => attributes['type'] !== 'bittorrent' && !isMagnet(text.trim()))
    .sort((a, b) => rankOf(a) - rankOf(b))
    .map(({ text }) => catchCommandError(() => normalizeLink(text.trim())));
  return [...new Set(links.filter((link) => typeof link === 'string'))];
}

function strongest(elements: XmlElement[]): { algorithm: HashAlgorithm; element: XmlElement } | undefined {
  return elements
    .flatMap((element) => {
      const algorithm = algorithmNamed(element.attributes['type']?.trim() ?? '');
      return algorithm ? { algorithm, element } : [];
    })
    .sort((a, b) => hexLengths[b.algorithm] - hexLengths[a.algorithm])[0];
}

function sizeOf(file: XmlElement): number | undefined {
  const text = childrenOf(file, 'size')[0]?.text.trim();
  if (!text) return undefined;
  return /^\d{1,15}$/.test(text) ? Number(text) : rejectInput("This file's size is not a number of bytes");
}

function piecesOf(file: XmlElement, size: number | undefined): Pieces | undefined {
  const found = strongest(childrenOf(file, 'pieces'));
  if (!found) return undefined;
  const { algorithm, element } = found;
  const length = Number(element.attributes['length']);
  const hexes = childrenOf(element, 'hash')
    .sort((a, b) => Number(a.attributes['piece']) - Number(b.attributes['piece']) || 0)
    .map(({ text }) => text.trim());
  if (hexes.some((hex) => hex.length !== hexLengths[algorithm]))
    rejectInput(`A piece's ${algorithm} hash is malformed`);
  if (size !== undefined && hexes.length !== Math.ceil(size / length)) {
    rejectInput("This file's pieces do not add up to its size");
  }
  return hexes.length > 0 ? { algorithm, length, hexes } : undefined;
}

function requestFor(file: XmlElement): DownloadRequest {
  const [url, ...mirrors] = linksOf(file);
  if (url === undefined) rejectInput('This file has no http, https, ftp or sftp link');
  const size = sizeOf(file);
  const hash = strongest(childrenOf(file, 'hash'));
  const pieces = piecesOf(file, size);
  return parseWith(requestSchema, {
    url,
    ...(mirrors.length > 0 && { mirrors: mirrors.slice(0, limits.mirrors) }),
    ...readDestination(file.attributes['name'] ?? ''),
    ...(size !== undefined && { size }),
    ...(hash && {
      checksum: { algorithm: hash.algorithm, hex: hash.element.text.trim() },
      checksumSource: 'metalink',
    }),
    ...(pieces && { pieces }),
  });
}

/** Reads Metalink 4 (RFC 5854) and Metalink 3. */
export function readMetalink(xml: string): ParsedLinks {
  const parsed: ParsedLinks = { requests: [], problems: [] };
  const malformed = eachElement(xml, ['file'], (file) =>
    collect(parsed, file.line, file.attributes['name'] ?? '', () => [requestFor(file)]),
  );
  if (malformed) return { requests: [], problems: [malformed] };
  return parsed.requests.length + parsed.problems.length > 0
    ? parsed
    : refusal('This Metalink lists no files');
}
