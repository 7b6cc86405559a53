import type { BrowserLink } from '../src-shared/contract/extension.ts';
import type { Cookie, Header } from '../src-shared/contract/request.ts';
import { isOnSite } from './preferences.ts';

/** Firefox keeps each container's cookies apart, and says which one a tab or a download is in. */
export const containerOf = (owner: object | undefined): string | undefined =>
  (owner as { cookieStoreId?: string } | undefined)?.cookieStoreId;

function withScope(cookie: chrome.cookies.Cookie): Cookie {
  const { name, value, domain, hostOnly, path, secure, expirationDate } = cookie;
  return {
    name,
    value,
    domain: domain.replace(/^\./, ''),
    subdomains: !hostOnly,
    path,
    secure,
    expiresAt: expirationDate === undefined ? null : Math.round(expirationDate * 1000),
  };
}

interface CookieContext {
  /** The address of the tab, which differs from the referrer inside a frame. */
  topPage: string;
  container: string | undefined;
}

/**
 * A partitioned cookie belongs to the site in the tab's address bar. That is the page's site for a download in a frame,
 * and the link's own for a navigation. Cookies of any other partition are left out, as the browser leaves them out.
 */
async function browserCookiesFor(
  url: string,
  { topPage, container }: CookieContext,
): Promise<chrome.cookies.Cookie[]> {
  // An empty key selects the cookies of all partitions, and those without one.
  const cookies = await chrome.cookies.getAll({ url, storeId: container, partitionKey: {} });
  const inPartitionOf = (page: string): chrome.cookies.Cookie[] =>
    cookies.filter(({ partitionKey }) => {
      const site = partitionKey?.topLevelSite;
      return site ? isOnSite(page, new URL(site).hostname) : false;
    });
  const unpartitioned = cookies.filter(({ partitionKey }) => !partitionKey?.topLevelSite);
  // Of two cookies with one name and scope, Winch keeps the later.
  return [...new Set([...unpartitioned, ...inPartitionOf(url), ...inPartitionOf(topPage)])];
}

/** The cookies that the browser would send for any of the links, each once. */
export async function cookiesFor(urls: string[], context: CookieContext): Promise<Cookie[]> {
  const found = await Promise.all(urls.map((url) => browserCookiesFor(url, context)));
  const cookies = found.flat().map(withScope);
  return [...new Map(cookies.map((cookie) => [JSON.stringify(cookie), cookie])).values()];
}

/** The link, with the headers and cookies that the browser would send for it. */
export async function linkWithCredentials(
  url: string,
  context: CookieContext & { referrer: string },
): Promise<BrowserLink> {
  const { referrer } = context;
  const headers: Header[] = [['User-Agent', navigator.userAgent]];
  if (referrer) headers.push(['Referer', referrer]);
  return { url, headers, cookies: await cookiesFor([url], context) };
}

/** The Referer that a browser sends for a link on `page`, under the default referrer policy. */
export function referrerFor(link: string, page: string): string {
  if (!/^https?:/.test(page)) return '';
  const from = new URL(page);
  const to = new URL(link);
  if (from.origin === to.origin) return from.origin + from.pathname + from.search;
  return from.protocol === 'https:' && to.protocol === 'http:' ? '' : `${from.origin}/`;
}
