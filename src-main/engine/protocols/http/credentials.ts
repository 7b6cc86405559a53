// Decides which of the user's headers, logins and cookies go with a request, so that none leaks to another server.
import type { CookieJar } from 'tough-cookie';
import type { Cookie, Header, Login } from '../../../../src-shared/contract/request.ts';
import { basicAuthorization, loginIn } from '../../network/logins.ts';

/** These hold no secret, and servers behind a redirect often need them. Any other header may be an API key. */
const PUBLIC_HEADERS = new Set(['user-agent', 'accept', 'accept-language', 'referer']);

/** A pasted request may have these headers. They are dropped, as they would change which bytes are sent, or how. */
const MANAGED_HEADERS =
  /^(range|if-(range|match|none-match|modified-since|unmodified-since)|accept-encoding|content-length|transfer-encoding|te|connection|keep-alive|upgrade|expect|proxy-.*)$/;

/** If the user gives one of these twice, the last value wins. The values of any other header are joined. */
const SINGLE_VALUE_HEADERS = new Set(['authorization', 'host', 'referer', 'user-agent']);

const DEFAULT_HEADERS = { 'user-agent': 'Winch/1', accept: '*/*', 'accept-encoding': 'identity' };

/** Whether secrets given for `origin` may go to `url`: it has the same origin, or upgrades the same host to HTTPS. */
function mayShareSecrets(origin: URL, url: URL): boolean {
  const isUpgrade =
    origin.protocol === 'http:' && url.protocol === 'https:' && origin.hostname === url.hostname;
  return origin.origin === url.origin || isUpgrade;
}

/** Node sends each character of a header as one byte, so text is spelled out as its UTF-8 bytes. */
const toHeaderBytes = (text: string): string => Buffer.from(text).toString('latin1');

const cookieName = (pair: string): string => pair.split('=', 1)[0]?.trim() ?? '';

/** The user's headers by their lower-case names. Without `includesSecrets`, only the public ones. */
function userHeaders(headers: Header[], includesSecrets: boolean): Map<string, string> {
  const result = new Map<string, string>();
  for (const [field, value] of headers) {
    const name = field.toLowerCase();
    if (MANAGED_HEADERS.test(name)) continue;
    if (!includesSecrets && !PUBLIC_HEADERS.has(name)) continue;
    const earlier = result.get(name);
    if (earlier === undefined || SINGLE_VALUE_HEADERS.has(name)) {
      result.set(name, toHeaderBytes(value));
    } else {
      const separator = name === 'cookie' ? '; ' : ', ';
      result.set(name, earlier + separator + toHeaderBytes(value));
    }
  }
  return result;
}

/** Joins two Cookie headers. A cookie from the jar replaces a pasted one of the same name, as it may be newer. */
function mergeCookies(pasted: string | undefined, fromJar: string): string {
  const namesInJar = new Set(fromJar.split(';').map(cookieName));
  const pastedPairs = pasted?.split(';').map((pair) => pair.trim()) ?? [];
  const kept = pastedPairs.filter((pair) => !namesInJar.has(cookieName(pair)));
  return [...kept, fromJar].join('; ');
}

async function createJar(cookies: Cookie[]): Promise<CookieJar> {
  // Loaded on demand: the library is large, and most downloads never see a cookie.
  const { Cookie, CookieJar } = await import('tough-cookie');
  const jar = new CookieJar(undefined, { looseMode: true });
  for (const { name, value, domain, subdomains, path, secure, expiresAt } of cookies) {
    // A control character or a semicolon would break out of the cookie's place in the header.
    if (/[^ -~\x80-\uffff]|;/.test(name + value)) continue;
    const cookie = new Cookie({
      key: toHeaderBytes(name),
      value: toHeaderBytes(value),
      secure,
      expires: expiresAt === null ? 'Infinity' : new Date(expiresAt),
      domain: domain.replace(/^\.|^\[|\]$/g, '').toLowerCase(),
      hostOnly: !subdomains,
      path: path || '/',
    });
    await jar.store.putCookie(cookie);
  }
  return jar;
}

export interface Secrets {
  /** The user's link, then its mirrors. */
  links: URL[];
  headers: Header[];
  login: Login | null;
  cookies: Cookie[];
}

/** One download's secrets, each of which is sent only to the origin that it was given for. */
export class Credentials {
  readonly #secrets: Secrets;
  #jar: Promise<CookieJar> | undefined;

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  /** The headers for a request to `url`, which may be the user's link, a mirror or the target of a redirect. */
  async headersFor(url: URL): Promise<Record<string, string>> {
    const { links, headers, login } = this.#secrets;
    const isMainOrigin = links[0] !== undefined && mayShareSecrets(links[0], url);
    const result = userHeaders(headers, isMainOrigin);

    const loginFromLink = [url, ...links]
      .filter((link) => mayShareSecrets(link, url))
      .map(loginIn)
      .find(Boolean);
    if (isMainOrigin && login) {
      result.set('authorization', basicAuthorization(login));
    } else if (loginFromLink && !result.has('authorization')) {
      result.set('authorization', basicAuthorization(loginFromLink));
    }

    const fromJar = await this.#cookiesFor(url);
    if (fromJar) result.set('cookie', mergeCookies(result.get('cookie'), fromJar));
    return { ...DEFAULT_HEADERS, ...Object.fromEntries(result) };
  }

  /** Stores a response's Set-Cookie headers for this download's later requests. Invalid cookies are ignored. */
  async storeCookies(url: URL, setCookies: string[]): Promise<void> {
    const jar = await this.#openJar();
    for (const cookie of setCookies) {
      await jar.setCookie(cookie, url.href, { ignoreError: true }).catch(() => undefined);
    }
  }

  async #cookiesFor(url: URL): Promise<string> {
    if (!this.#jar && this.#secrets.cookies.length === 0) return '';
    const jar = await this.#openJar();
    return jar.getCookieString(url.href);
  }

  #openJar(): Promise<CookieJar> {
    this.#jar ??= createJar(this.#secrets.cookies);
    return this.#jar;
  }
}
