// Tells from a body's first bytes whether it is a web page, other text or binary data, so that a login or error page
// is not saved in place of the file.
import type { ResponseInfo } from '../source.ts';

/** How much of a body is examined at most: enough to get past the comments at the top of a page. */
export const SNIFF_BYTES = 4096;
/** A larger body is sniffed only if its media type is HTML, so that further connections need not wait for its bytes. */
export const MAX_PAGE_BYTES = 16 * 1024 ** 2;

/** The start of an HTML document, perhaps after an XML declaration or comments. */
const HTML_START = /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)*<(?:!doctype\s+html|html|head|body)[\s>]/i;
const HTML_TAG =
  /<(?:!doctype|!--|\/?(?:html|head|body|title|meta|script|form|h[1-6]|p|div|span|a|b|br|center|table|link|style|input))[\s>/]/i;
// eslint-disable-next-line no-control-regex
const BINARY_BYTE = /[\x00-\x08\x0b\x0e-\x1a\x1c-\x1f]/;

export const isPageType = (mediaType: string | null): boolean =>
  mediaType === 'text/html' || mediaType === 'application/xhtml+xml';

function textOf(firstBytes: Buffer): string {
  const text = firstBytes.toString('latin1');
  // Tags are ASCII, so dropping the zero bytes is enough to read them in UTF-16.
  return /^(?:\xff\xfe|\xfe\xff)/.test(text)
    ? text.slice(2).replaceAll('\0', '')
    : text.replace(/^\xef\xbb\xbf/, '');
}

/** Whether more bytes are unlikely to change what `sniff` says. */
export function isEnoughToSniff(firstBytes: Buffer, mediaType: string | null): boolean {
  const text = textOf(firstBytes);
  if (BINARY_BYTE.test(text) || HTML_START.test(text)) return true;
  return !isPageType(mediaType) && /^\s*[^\s<\xef\xfe\xff]/.test(text);
}

/** The media type alone is not trusted, because scripts that send files often leave it at text/html. */
export function sniff(firstBytes: Buffer, mediaType: string | null): ResponseInfo['looksLike'] {
  const text = textOf(firstBytes);
  if (HTML_START.test(text)) return 'page';
  if (BINARY_BYTE.test(text) || text === '') return 'data';
  return isPageType(mediaType) && HTML_TAG.test(text) ? 'page' : 'text';
}
