import { limits } from '../../../src-shared/contract/limits.ts';
import { refuse } from './refusal.ts';

/** Each mark that people put before a link, with the one that they put after it. */
export const wrappers = new Map(
  ['""', "''", '<>', '``', '“”', '„“', '‘’', '«»', '「」'].map((pair) => [pair.charAt(0), pair.charAt(1)]),
);

export const isWebLink = (text: string): boolean => /^https?:\/\//i.test(text);

/** What word processors and chat programs slip in around a link. */
export const withoutInvisibles = (text: string): string =>
  text.replace(/[\p{Bidi_Control}\u00ad\u200b\u2060\ufeff]/gu, '');

export function whyNotALink(text: string): string {
  if (/^magnet:/i.test(text)) return 'Torrents and magnet links cannot be downloaded';
  const scheme = /^([a-z][a-z\d+.-]{0,20}):\/\//i.exec(text)?.[1];
  return scheme
    ? `Only http and https links can be downloaded, not ${scheme.toLowerCase()}`
    : 'This is not a link: a link starts with http:// or https://';
}

/** The link in its standard spelling. It passes `linkSchema`, at a quarter of the cost. */
export function standardLink(text: string): string {
  if (!isWebLink(text)) refuse(whyNotALink(text));
  if (/[\p{Cc}\ufffd]/u.test(text)) refuse('This link holds a line break, or a control or damaged character');
  // The URL parser would take the first folder of "http:///a/b" for the host.
  const url = /^https?:\/\/[/\\]/i.test(text) ? null : URL.parse(text);
  if (!url) refuse('This link is malformed: its host or port is not valid');
  if (url.href.length > limits.linkCharacters) {
    refuse(`A link can have at most ${limits.linkCharacters} characters`);
  }
  return url.href;
}

/** One link, as typed on a command line or in a field. */
export function readLink(text: string): string {
  const link = withoutInvisibles(text).trim();
  const wrapped = link.length > 1 && wrappers.get(link.charAt(0)) === link.at(-1);
  return standardLink(wrapped ? link.slice(1, -1).trim() : link);
}
