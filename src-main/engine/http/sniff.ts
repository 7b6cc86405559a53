// What do the first bytes of a body look like?
import type { Reply } from '../transfer/source.ts';

export const SNIFF_BYTES = 1024;

/** A page that says so itself, perhaps after a mark, an XML declaration or comments. */
const PAGE =
  /^(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)*<(?:!doctype\s+html|html|head|body)[\s>]/i;
const TAG =
  /<(?:!doctype|\/?(?:html|head|body|title|meta|script|form|h[1-6]|p|div|span|a|b|br|center|table|link|style|input))[\s>/]/i;
// eslint-disable-next-line no-control-regex
const BINARY = /[\x00-\x08\x0b\x0e-\x1a\x1c-\x1f]/;

const isPageType = (mediaType: string | null): boolean =>
  mediaType === 'text/html' || mediaType === 'application/xhtml+xml';

export function isEnoughToSniff(opening: Buffer, mediaType: string | null): boolean {
  const text = opening.toString('latin1');
  if (BINARY.test(text) || PAGE.test(text)) return true;
  return !isPageType(mediaType) && /^(?:\xef\xbb\xbf)?\s*[^\s<\xef]/.test(text);
}

/** The type alone does not settle it: scripts that send files often leave it at text/html. */
export function sniff(opening: Buffer, mediaType: string | null, isEncoded: boolean): Reply['looksLike'] {
  const text = opening.toString('latin1');
  if (isEncoded) return isPageType(mediaType) ? 'page' : 'data';
  if (BINARY.test(text) || text === '') return 'data';
  return PAGE.test(text) || (isPageType(mediaType) && TAG.test(text)) ? 'page' : 'text';
}
