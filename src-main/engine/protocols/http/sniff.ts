// Tells from a body's first bytes whether it is a web page, other text or binary data, so that a login or error page
// is not saved in place of the file.
import { Task, TimeoutError } from '../../../../src-shared/task/index.ts';
import { decodePrefix } from '../../files/decoding.ts';
import { decodeAs, decodeGuessingCharset } from '../../files/names-charset.ts';
import type { Body } from '../../network/body.ts';
import type { ResponseInfo } from '../source.ts';
import type { Placement } from './placement.ts';

/** How much of a body decides what it is: enough to get past the comments at the top of a page. */
const SNIFF_BYTES = 4096;
/** How much of a page is read for its title, its refresh and its forms. */
const PAGE_BYTES = 128 * 1024;
/** A larger body is sniffed only if its media type is HTML, so that further connections need not wait for its bytes. */
const MAX_PAGE_BYTES = 16 * 1024 ** 2;
/** Once a body has begun, it is judged by what has come within this time. A slow export must not seem to hang. */
const MORE_BYTES_TIMEOUT_MS = 3000;
/** Fewer bytes of a longer body may look like text by chance. */
const MIN_TEXT_BYTES = 64;

/** The start of an HTML document, perhaps after an XML declaration or comments. */
const HTML_START = /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)*<(?:!doctype\s+html|html|head|body)[\s>]/i;
const HTML_TAG =
  /<(?:!doctype|!--|\/?(?:html|head|body|title|meta|script|form|h[1-6]|p|div|span|a|b|br|center|table|link|style|input))[\s>/]/i;
// eslint-disable-next-line no-control-regex
const BINARY_BYTE = /[\x00-\x08\x0b\x0e-\x1a\x1c-\x1f]/;
/** Formats that start as text: PDF, PostScript, RTF, a Word file in MHTML, and an installer that is a shell script. */
const TEXT_SIGNATURE = /^(?:%PDF-|%!PS|\{\\rtf|MIME-Version:|#! ?\/)/;

/** A plain M3U, which lists whole files, has none of the tags that HLS adds. */
const HLS_START = /^\s*#EXTM3U[^]*#EXT-X-/;
const DASH_START = /^\s*(?:<[?!][^>]*>\s*)*<MPD[\s>]/;

export const isPlaylist = (text: string): boolean => HLS_START.test(text) || DASH_START.test(text);

export const isPageType = (mediaType: string | null): boolean =>
  mediaType === 'text/html' || mediaType === 'application/xhtml+xml';

/** What the start of a body looks like, and its bytes without any Content-Encoding. */
export interface Sniffed {
  looksLike: ResponseInfo['looksLike'];
  bytes: Buffer;
}

export const binaryData: Sniffed = { looksLike: 'data', bytes: Buffer.alloc(0) };

function asciiOf(bytes: Buffer): string {
  const text = bytes.toString('latin1', 0, SNIFF_BYTES);
  // Tags are ASCII, so dropping the zero bytes is enough to read them in UTF-16.
  return /^(?:\xff\xfe|\xfe\xff)/.test(text)
    ? text.slice(2).replaceAll('\0', '')
    : text.replace(/^\xef\xbb\xbf/, '');
}

/** The media type alone is not trusted, because scripts that send files often leave it at text/html. */
function classify(bytes: Buffer, mediaType: string | null): ResponseInfo['looksLike'] {
  const text = asciiOf(bytes);
  if (HTML_START.test(text)) return 'page';
  if (text === '' || BINARY_BYTE.test(text) || TEXT_SIGNATURE.test(text)) return 'data';
  if (isPageType(mediaType)) return HTML_TAG.test(text) ? 'page' : 'text';
  // A few bytes of binary data may have no control character, but are rarely UTF-8.
  const isUtf8 = !bytes.toString('utf8', 0, MIN_TEXT_BYTES).slice(0, -1).includes('\ufffd');
  return isUtf8 || /^text\/|json|xml/.test(mediaType ?? '') ? 'text' : 'data';
}

/** Like `Body.peek`, but settles for the bytes that have come after a short wait. */
export function peekBriefly(
  body: Body,
  isEnough: (bytes: Buffer) => boolean,
  maxBytes: number,
): Task<Buffer, unknown> {
  return body
    .peek(isEnough, maxBytes)
    .timeout(MORE_BYTES_TIMEOUT_MS)
    .catch((error) => (error instanceof TimeoutError ? body.peek(() => true, maxBytes) : Task.reject(error)));
}

/** Looks at the start of a response's body, and consumes none of it. Rejects if it ends in an error before any byte. */
export async function sniff(
  body: Body,
  { range, size, encoding }: Placement,
  mediaType: string | null,
  silenceMs: number,
): Promise<Sniffed> {
  const empty: Sniffed = { ...binaryData, looksLike: 'empty' };
  if (size === 0) return empty;
  const mayBePage = (size ?? 0) < MAX_PAGE_BYTES || isPageType(mediaType);
  if (!mayBePage || range.start > 0 || range.end === 0) return binaryData;

  let raw = await body.peek((bytes) => bytes.length > 0, SNIFF_BYTES).idleTimeout(silenceMs);
  if (raw.length === 0) {
    if (size !== null) return binaryData;
    // The body has ended. Reading it shows whether it is complete.
    const reading = body.read(() => 0);
    reading.resume();
    await reading;
    return empty;
  }

  const decode = (bytes: Buffer): Buffer => (encoding ? decodePrefix(bytes, encoding) : bytes);
  const isBinary = (bytes: Buffer): boolean => !encoding && BINARY_BYTE.test(asciiOf(bytes));
  if (!isBinary(raw)) raw = await peekBriefly(body, isBinary, SNIFF_BYTES);
  const start = decode(raw);
  const looksLike = classify(start, mediaType);
  if (looksLike === 'page') {
    const page = decode(await peekBriefly(body, () => false, PAGE_BYTES));
    return { looksLike, bytes: page.subarray(0, PAGE_BYTES) };
  }
  const isTooLittle = raw.length < Math.min(size ?? 0, MIN_TEXT_BYTES);
  return isTooLittle ? binaryData : { looksLike, bytes: start.subarray(0, SNIFF_BYTES) };
}

/** The text of a page or a message, in the charset that its byte order mark, its Content-Type or its own tag gives. */
export function textOf(bytes: Buffer, contentType: string, locale: string): string {
  const start = bytes.toString('latin1', 0, SNIFF_BYTES);
  if (start.startsWith('\xff\xfe')) return new TextDecoder('utf-16le').decode(bytes);
  if (start.startsWith('\xfe\xff')) return new TextDecoder('utf-16be').decode(bytes);
  const charset = /charset=["']?([\w-]+)/i.exec(`${contentType} ${start}`)?.[1] ?? 'utf-8';
  // The bytes may stop in the middle of a character, which strict decoding would refuse.
  if (/^utf-?8$/i.test(charset) && bytes.length >= SNIFF_BYTES) return new TextDecoder().decode(bytes);
  return decodeAs(charset, bytes) ?? decodeGuessingCharset(bytes, locale);
}
