import { unescape } from 'node:querystring';
import { siteOf } from '../store/site.ts';

/** How many sites a name lists before it trails off. */
const MAX_NAMED_SITES = 2;

/** The deepest folder that all of the links are in, if they share one. */
function commonFolder(urls: string[]): string | undefined {
  let prefix = urls[0]?.replace(/[?#].*/, '') ?? '';
  for (const url of urls) while (!url.startsWith(prefix)) prefix = prefix.slice(0, -1);
  // The first three parts are the scheme, an empty one and the host. The last is the start of a file's name.
  return prefix.split('/').slice(3, -1).findLast(Boolean);
}

/** A name for a batch that the caller did not name, such as "photos (example.com)". */
export function nameFromLinks(urls: string[]): string {
  const sites = new Set<string>();
  for (const url of urls) {
    sites.add(siteOf(url));
    if (sites.size > MAX_NAMED_SITES) return `${[...sites].slice(0, MAX_NAMED_SITES).join(', ')}, …`;
  }
  const folder = commonFolder(urls);
  const named = [...sites].join(', ');
  return folder === undefined ? named : `${unescape(folder).replace(/[\p{Cc}\p{Bidi_C}]/gu, '')} (${named})`;
}
