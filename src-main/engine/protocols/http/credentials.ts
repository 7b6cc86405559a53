// Which of the user's headers, logins and cookies go with a request.
import type { CookieJar } from 'tough-cookie';
import type { Cookie, Header, Login } from '../../../../src-shared/contract/request.ts';
import { basicAuthorization, loginIn } from '../../network/logins.ts';

/** These say nothing secret, and servers behind a redirect often need them. Any other header may be a key. */
const PUBLIC_HEADERS = new Set(['user-agent', 'accept', 'accept-language', 'referer']);

/** These come with pasted requests, but would change which bytes are sent, or how. */
const MANAGED_HEADERS =
  /^(range|if-(range|match|none-match|modified-since|unmodified-since)|accept-encoding|content-length|transfer-encoding|te|connection|keep-alive|upgrade|expect|proxy-.*)$/;

const DEFAULT_HEADERS = { 'user-agent': 'Winch/1', accept: '*/*', 'accept-encoding': 'identity' };

function isSameParty(origin: URL, url: URL): boolean {
  const isUpgrade =
    origin.protocol === 'http:' && url.protocol === 'https:' && origin.hostname === url.hostname;
  return origin.origin === url.origin || isUpgrade;
}

/** Node sends each character as one byte. */
const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

const cookieName = (pair: string): string => pair.split('=', 1)[0]?.trim() ?? '';

export interface Secrets {
  /** The user's link, then its mirrors. */
  links: URL[];
  headers: Header[];
  login: Login | null;
  cookies: Cookie[];
}

/** One download's secrets, each of which stays with the origin that it was given for. */
export class Credentials {
  readonly #secrets: Secrets;
  #jar: Promise<CookieJar> | undefined;

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  async headersFor(url: URL): Promise<Record<string, string>> {
    const { links, headers, login, cookies } = this.#secrets;
    const isHome = links[0] !== undefined && isSameParty(links[0], url);
    const given = new Map<string, string>();
    for (const [field, value] of headers) {
      const name = field.toLowerCase();
      if (MANAGED_HEADERS.test(name) || !(isHome || PUBLIC_HEADERS.has(name))) continue;
      const earlier = given.get(name);
      const joins =
        earlier !== undefined && !['authorization', 'host', 'referer', 'user-agent'].includes(name);
      given.set(name, (joins ? earlier + (name === 'cookie' ? '; ' : ', ') : '') + asBytes(value));
    }

    const inLink = [url, ...links]
      .filter((link) => isSameParty(link, url))
      .map(loginIn)
      .find(Boolean);
    if (isHome && login) given.set('authorization', basicAuthorization(login));
    else if (inLink && !given.has('authorization')) given.set('authorization', basicAuthorization(inLink));

    const fromJar =
      this.#jar || cookies.length > 0 ? await (await this.#openJar()).getCookieString(url.href) : '';
    if (fromJar) {
      const renewed = new Set(fromJar.split(';').map(cookieName));
      const kept =
        given
          .get('cookie')
          ?.split(';')
          .filter((pair) => !renewed.has(cookieName(pair))) ?? [];
      given.set('cookie', [...kept.map((pair) => pair.trim()), fromJar].join('; '));
    }
    return { ...DEFAULT_HEADERS, ...Object.fromEntries(given) };
  }

  async keepCookies(url: URL, setCookies: string[]): Promise<void> {
    const jar = await this.#openJar();
    for (const cookie of setCookies)
      await jar.setCookie(cookie, url.href, { ignoreError: true }).catch(() => undefined);
  }

  /** The library is large, and most downloads never see a cookie. */
  #openJar(): Promise<CookieJar> {
    return (this.#jar ??= import('tough-cookie').then(async ({ Cookie, CookieJar }) => {
      const jar = new CookieJar(undefined, { looseMode: true });
      for (const { name, value, domain, subdomains, path, secure, expiresAt } of this.#secrets.cookies) {
        if (/[^ -~\x80-\uffff]|;/.test(name + value)) continue;
        const expires = expiresAt === null ? 'Infinity' : new Date(expiresAt);
        const scope = {
          domain: domain.replace(/^\.|^\[|\]$/g, '').toLowerCase(),
          hostOnly: !subdomains,
          path: path || '/',
        };
        await jar.store.putCookie(
          new Cookie({ key: asBytes(name), value: asBytes(value), secure, expires, ...scope }),
        );
      }
      return jar;
    }));
  }
}
