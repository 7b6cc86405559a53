// Extracts download links from a saved HTML page.
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { impliesNonHtml } from '../files/kind.ts';
import { isWebLink, normalizeLink } from './link.ts';
import { unescapeMarkup } from './markup.ts';
import { findLinks } from './prose.ts';
import { catchCommandError, checkLinkCount, problemAt } from './input-errors.ts';
import { countLineEnds } from './text.ts';

/**
 * Matches a comment, a script or style with its content, a tag, or text. No alternative can fail once it has
 * started, so the scan takes linear time.
 */
const token =
  /<!--.*?(?:-->|$)|<(script|style)\b.*?(?:<\/\1\s*>|$)|<(?<tag>[/!?]?[a-z][\w:-]*)(?!\w|:?\/\/)(?<attributes>(?:=\s*"[^"<]*"|=\s*'[^'<]*'|[^>=]+|=){0,512})>?|(?<words>.[^<\n]*)/gis;
const attribute = /([^\s=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?/g;
/** The tags that link to downloads, each with its URL attribute. Images, styles and frames are left out. */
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

/** Each link with its line number, and the page's base URL if the page records one. */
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
    let links: string[] = [];
    if (link) links = [link];
    else if (words && !inAnchor) links = findLinks(unescapeMarkup(words)).links;
    line += Number(whole.startsWith('\n'));
    for (const link of links) {
      found.push({ line, link });
      checkLinkCount(found.length);
    }
    line += countLineEnds(whole.slice(1));
  }
  return { found, base };
}

/** Whether a link leads to a folder, a directory listing's sort order (?C=), or another page. */
const isNavigation = (url: string): boolean => /^[^?]*(?:\/(?:\?C=.*)?|\.x?html?)$/i.test(url);

/**
 * The files that a saved page links to, without duplicates. Links to other pages are used only if it links to no
 * file.
 */
export function readWebPage(page: string): ParsedLinks {
  const { found, base } = scanPage(page);
  const urls = new Set<string>();
  const problems = [];
  for (const { line, link } of found) {
    const [target = ''] = link.split('#', 1);
    const absolute = target && (URL.parse(target, base)?.href ?? target);
    const url = catchCommandError(() => normalizeLink(absolute));
    if (!(url instanceof CommandError)) {
      urls.add(url);
    } else if (isWebLink(absolute) || /^(?:s?ftps?|magnet):/i.test(absolute)) {
      problems.push(problemAt(line, link, url.message));
    } else if (!absolute.includes(':') && impliesNonHtml(absolute.split('?', 1)[0] ?? '')) {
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
