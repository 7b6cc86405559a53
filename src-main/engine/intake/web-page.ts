// Extracts the links of an HTML page or a directory index.
import { isMagnet } from '../../../src-shared/contract/request.ts';
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { impliesNonHtml } from '../files/kind.ts';
import { scanHtml } from './html.ts';
import { catchCommandError, checkLinkCount, collect, problemAt } from './input-errors.ts';
import { hasSupportedScheme, normalizeLink } from './link.ts';
import { findLinks } from './prose.ts';
import { decodeText, lineCounter } from './text.ts';

interface ScannedPage {
  title: string;
  /** As written, each with its line number. */
  links: { line: number; link: string }[];
  /** What relative links are resolved against. */
  base: string | undefined;
}

/** The tags that link to downloads, each with its URL attribute. Images, styles and frames are left out. */
const linkAttributes = new Map(
  Object.entries({ a: 'href', area: 'href', audio: 'src', source: 'src', video: 'src' }),
);
/** The elements whose text is not searched for links. An anchor's text is often its link, cut short. */
const unsearchedElements = new Set(['a', 'script', 'style', 'title']);

/** `address` is where the page came from. Without it, the page's own record of its address is used. */
function scanPage(html: string, address?: string): ScannedPage {
  const page: ScannedPage = { title: '', links: [], base: address };
  const lineAt = lineCounter(html);
  let unsearched: string | null = null;
  const addLink = (link: string, line: number): void => {
    page.links.push({ line, link });
    checkLinkCount(page.links.length);
  };

  scanHtml(html, {
    onOpenTag(name, attributes, offset) {
      if (unsearchedElements.has(name)) unsearched = name;
      const isCanonical = name === 'link' && attributes.get('rel') === 'canonical';
      if (name === 'base' || (isCanonical && !page.base))
        page.base = URL.parse(attributes.get('href') ?? '', page.base)?.href ?? page.base;
      const link = attributes.get(linkAttributes.get(name) ?? '');
      if (link) addLink(link.replace(/[\t\r\n]/g, '').trim(), lineAt(offset));
    },
    onCloseTag(name) {
      if (name === unsearched) unsearched = null;
    },
    onText(text, offset) {
      if (unsearched === 'title') page.title ||= text.replace(/\s+/g, ' ').trim();
      if (unsearched || !text.includes(':')) return;
      for (const [index, line] of text.split(/\r?\n/).entries())
        for (const link of findLinks(line).links) addLink(link, lineAt(offset) + index);
    },
    onComment(text) {
      page.base ??= URL.parse(/^\s*saved from url=\(\d+\)(\S+)/.exec(text)?.[1] ?? '')?.href;
    },
  });
  return page;
}

/** The link without its fragment, and absolute if the base allows. */
function resolve(link: string, base: string | undefined): string {
  const [target = ''] = link.split('#', 1);
  return target && (URL.parse(target, base)?.href ?? target);
}

/** The query by which Apache, nginx, IIS, lighttpd, Caddy and others sort a directory index. */
const sortQuery = /\/(?:index\.\w+)?\?(?:[CNMSDO]=[A-Z]|(?:sort|order|layout)\w*=[\w-]*)(?:[;&]\w+=[^;&]*)*$/;

/** Whether a link only sorts a directory index, or leads to the page itself or to a folder above it. */
function isSortOrParent(url: string, base = ''): boolean {
  const folder = url.endsWith('/') ? url : `${url}/`;
  return sortQuery.test(url) || url === base || base.startsWith(folder);
}

/** Whether a link leads to a folder or to another page. */
const isNavigation = (url: string): boolean => /^[^?]*(?:\/|\.x?html?)$/i.test(url);

/**
 * The title and the links of a page that was fetched from `address`. The links are absolute, can be downloaded, and
 * are in the page's order, each once. Those that sort an index or lead to a parent folder are left out.
 */
export async function readPageLinks(
  content: string | Uint8Array,
  address: string,
  locale = 'en',
): Promise<{ title: string; links: string[] }> {
  const html = typeof content === 'string' ? content : await decodeText(content, locale);
  const { title, links, base } = scanPage(html, address);
  const urls = links
    .map(({ link }) => catchCommandError(() => normalizeLink(resolve(link, base))))
    .filter((url) => typeof url === 'string')
    .filter(hasSupportedScheme)
    .filter((url) => !isSortOrParent(url, address));
  return { title, links: [...new Set(urls)] };
}

/** The files that a saved page links to, each once. Links to other pages are used only if it links to no file. */
export function readWebPage(html: string): ParsedLinks {
  const { links, base } = scanPage(html);
  const parsed: ParsedLinks = { requests: [], problems: [] };
  for (const { line, link } of links) {
    const absolute = resolve(link, base);
    if (hasSupportedScheme(absolute) || isMagnet(absolute)) {
      collect(parsed, line, link, () => [{ url: normalizeLink(absolute) }]);
    } else if (!absolute.includes(':') && impliesNonHtml(absolute.split('?', 1)[0] ?? '')) {
      parsed.problems.push(
        problemAt(line, link, 'This link is relative, and the page does not say where it came from'),
      );
    }
  }
  const urls = [...new Set(parsed.requests.map(({ url }) => url))].filter(
    (url) => !isSortOrParent(url, base),
  );
  const files = urls.filter((url) => isMagnet(url) || !isNavigation(url));
  const { problems } = parsed;
  if (urls.length + problems.length === 0)
    problems.push(problemAt(1, '', 'This page has no links to download'));
  return { requests: (files.length > 0 ? files : urls).map((url) => ({ url })), problems };
}
