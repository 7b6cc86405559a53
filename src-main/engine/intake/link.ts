import { limits } from '../../../src-shared/contract/limits.ts';
import { isMagnet } from '../../../src-shared/contract/request.ts';
import { rejectInput } from './input-errors.ts';
import { readMagnet } from './torrent/magnet.ts';

/** The opening quotes and brackets that people put round a link, each mapped to its closing character. */
export const closingQuotes = new Map(
  ['""', "''", '<>', '``', '“”', '„“', '‘’', '«»', '「」'].map((pair) => [pair.charAt(0), pair.charAt(1)]),
);

export const hasSupportedScheme = (text: string): boolean =>
  /^(?:https?|ftp|ftpes|ftps|sftp):\/\//i.test(text);

/** Whether the text starts as a link does, even as one that cannot be downloaded. */
export const startsAsLink = (text: string): boolean => /^(?:[a-z][a-z\d+]{1,15}:\/\/|magnet:\?)/i.test(text);

/** Whether the text is just one plain link. This is the fast path for nearly every line or cell of a long list. */
export const isBareLink = (text: string): boolean =>
  /^(?:https?|s?ftp):\/\/[^\s,;|<>"\u0080-\uffff]*[\w/=]$/.test(text);

/** A link whose scheme is missing or damaged. It is reported as a problem even in a title or in prose. */
export const isBrokenLink = (text: string): boolean =>
  /^(?:h?tt?ps?\W*\/|www\.|[\w-]+(?:\.[\w-]+)+(?::\d+)?\/)\S*$/i.test(text);

/** Removes the invisible characters that word processors and chat programs insert around a link. */
export const withoutInvisibles = (text: string): string =>
  text.replace(/[\p{Bidi_Control}\u00ad\u200b\u2060\ufeff]/gu, '');

export function whyNotALink(text: string): string {
  const scheme = /^([a-z][a-z\d+.-]{0,20}):\/\//i.exec(text)?.[1];
  return scheme
    ? `Only http, https, ftp, sftp and magnet links can be downloaded, not ${scheme.toLowerCase()}`
    : 'This is not a link: a link starts with http://, https://, ftp:// or sftp://';
}

/**
 * Validates and normalises a link. The result satisfies `linkSchema`, at a quarter of the cost of running that
 * schema.
 */
export function normalizeLink(text: string): string {
  if (!hasSupportedScheme(text) && !isMagnet(text)) rejectInput(whyNotALink(text));
  const link = toHref(text);
  if (isMagnet(link)) readMagnet(link);
  return link;
}

function toHref(text: string): string {
  if (/[\p{Cc}\ufffd]/u.test(text))
    rejectInput('This link holds a line break, or a control or damaged character');
  // The URL parser would take the first folder of "http:///a/b" for the host.
  const url = /^\w+:\/\/(?:[/\\?#]|\s*$)/.test(text) ? null : URL.parse(text);
  if (!url) rejectInput('This link is malformed: its host or port is not valid');
  if (url.href.length > limits.linkCharacters) {
    rejectInput(`A link can have at most ${limits.linkCharacters} characters`);
  }
  return url.href;
}

/** Parses one link as typed on a command line or in a field, where it may be quoted. */
export function readLink(text: string): string {
  const link = withoutInvisibles(text).trim();
  const wrapped = link.length > 1 && closingQuotes.get(link.charAt(0)) === link.at(-1);
  return normalizeLink(wrapped ? link.slice(1, -1).trim() : link);
}
