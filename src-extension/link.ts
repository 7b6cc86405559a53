import type { BrowserLink } from '../src-shared/contract/extension.ts';
import type { Cookie, Header } from '../src-shared/contract/request.ts';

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

/** The link, with the headers and cookies that the browser would send for it. */
export async function linkWithCredentials(
  url: string,
  referrer: string,
  container: string | undefined,
): Promise<BrowserLink> {
  const cookies = await chrome.cookies.getAll({ url, storeId: container });
  const headers: Header[] = [['User-Agent', navigator.userAgent]];
  if (referrer) headers.push(['Referer', referrer]);
  return { url, headers, cookies: cookies.map(withScope) };
}

/** The Referer that a browser sends for a link on `page`, under the default referrer policy. */
export function referrerFor(link: string, page: string): string {
  if (!/^https?:/.test(page)) return '';
  const from = new URL(page);
  const to = new URL(link);
  if (from.origin === to.origin) return from.origin + from.pathname + from.search;
  return from.protocol === 'https:' && to.protocol === 'http:' ? '' : `${from.origin}/`;
}
