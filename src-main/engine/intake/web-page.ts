import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Reading } from '../../../src-shared/contract/reading.ts';
import { promisesNonHtml } from '../files/kind.ts';
import { isWebLink, standardLink } from './link.ts';
import { unescapeMarkup } from './markup.ts';
import { findLinks } from './prose.ts';
import { attempt, checkLinkCount, problemAt } from './refusal.ts';
import { countLineEnds } from './text.ts';

/** A comment, a script or a style with its content, a tag, or text. None can fail, so none is scanned twice. */
const token =
  /<!--.*?(?:-->|$)|<(script|style)\b.*?(?:<\/\1\s*>|$)|<(?<tag>[/!?]?[a-z][\w:-]*)(?!\w|:?\/\/)(?<attributes>(?:=\s*"[^"<]*"|=\s*'[^'<]*'|[^>=]+|=){0,512})>?|(?<words>.[^<\n]*)/gis;
const attribute = /([^\s=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?/g;
/** What the page offers, as against what it is made of: pictures, styles and frames. */
const linkAttributes = new Map(
  Object.entries({ a: 'href', area: 'href', audio: 'src', source: 'src', video: 'src' }),
);

function attributeOf(attributes: string, wanted: string | undefined): string | undefined {
  for (const [, name = '', double, single, bare] of attributes.matchAll(attribute)) {
    if (name.toLowerCase() === wanted)
      return unescapeMarkup(double ?? single ?? bare ?? '')
        .replace(/[\t\n]/g, '')
        .trim();
  }
  return undefined;
}

/** Each link with its line, and the page's own address if it has kept one. */
function scanPage(page: string): { found: { line: number; link: string }[]; base: string | undefined } {
  const found = [];
  let base = /<!-- saved from url=\(\d+\)(\S+)/.exec(page)?.[1];
  let line = 1;
  let inAnchor = false;
  for (const { 0: whole, groups = {} } of page.matchAll(token)) {
    const { attributes = '', words } = groups;
    const tag = groups['tag']?.toLowerCase() ?? '';
    if (tag === 'a' || tag === '/a') inAnchor = tag === 'a';
    if (tag === 'base' || (tag === 'link' && !base && attributeOf(attributes, 'rel') === 'canonical')) {
      base = URL.parse(attributeOf(attributes, 'href') ?? '', base)?.href ?? base;
    }
    const link = linkAttributes.has(tag) && attributeOf(attributes, linkAttributes.get(tag));
    const links = link ? [link] : words && !inAnchor ? findLinks(unescapeMarkup(words)).links : [];
    line += Number(whole.startsWith('\n'));
    for (const link of links) checkLinkCount(found.push({ line, link }));
    line += countLineEnds(whole.slice(1));
  }
  return { found, base };
}

/** A folder, a way to sort one, or another page. */
const isNavigation = (url: string): boolean => /^[^?]*(?:\/(?:\?C=.*)?|\.x?html?)$/i.test(url);

/** The files that a saved page links to, each once. Its other pages count only if it links to nothing else. */
export function readWebPage(page: string): Reading {
  const { found, base } = scanPage(page);
  const urls = new Set<string>();
  const problems = [];
  for (const { line, link } of found) {
    const [target = ''] = link.split('#', 1);
    const absolute = target && (URL.parse(target, base)?.href ?? target);
    const url = attempt(() => standardLink(absolute));
    if (!(url instanceof CommandError)) {
      urls.add(url);
    } else if (isWebLink(absolute) || /^(?:s?ftps?|magnet):/i.test(absolute)) {
      problems.push(problemAt(line, link, url.message));
    } else if (!absolute.includes(':') && promisesNonHtml(absolute.split('?', 1)[0] ?? '')) {
      problems.push(
        problemAt(line, link, 'This link is relative, and the page does not say where it came from'),
      );
    }
  }
  if (urls.size + problems.length === 0)
    problems.push(problemAt(1, '', 'This page has no links to download'));
  const files = [...urls].filter((url) => !isNavigation(url));
  return { requests: (files.length > 0 ? files : [...urls]).map((url) => ({ url })), problems };
}
