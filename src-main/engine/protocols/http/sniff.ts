// What do the first bytes of a body look like?
import type { ResponseInfo } from '../source.ts';

export const SNIFF_BYTES = 4096;
/** A larger body that does not call itself a page is not waited for, so that other connections can open at once. */
export const LARGEST_PAGE_BYTES = 16 * 1024 ** 2;

/** A page that says so itself, perhaps after an XML declaration or comments. */
const PAGE = /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)*<(?:!doctype\s+html|html|head|body)[\s>]/i;
const TAG =
  /<(?:!doctype|!--|\/?(?:html|head|body|title|meta|script|form|h[1-6]|p|div|span|a|b|br|center|table|link|style|input))[\s>/]/i;
// eslint-disable-next-line no-control-regex
const BINARY = /[\x00-\x08\x0b\x0e-\x1a\x1c-\x1f]/;

export const isPageType = (mediaType: string | null): boolean =>
  mediaType === 'text/html' || mediaType === 'application/xhtml+xml';

function textOf(opening: Buffer): string {
  const text = opening.toString('latin1');
  // Tags are ASCII, so dropping the zero bytes is enough to read them in UTF-16.
  return /^(?:\xff\xfe|\xfe\xff)/.test(text)
    ? text.slice(2).replaceAll('\0', '')
    : text.replace(/^\xef\xbb\xbf/, '');
}

export function isEnoughToSniff(opening: Buffer, mediaType: string | null): boolean {
  const text = textOf(opening);
  if (BINARY.test(text) || PAGE.test(text)) return true;
  return !isPageType(mediaType) && /^\s*[^\s<\xef\xfe\xff]/.test(text);
}

/** The type alone does not settle it: scripts that send files often leave it at text/html. */
export function sniff(opening: Buffer, mediaType: string | null): ResponseInfo['looksLike'] {
  const text = textOf(opening);
  if (PAGE.test(text)) return 'page';
  if (BINARY.test(text) || text === '') return 'data';
  return isPageType(mediaType) && TAG.test(text) ? 'page' : 'text';
}
