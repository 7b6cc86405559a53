// One download's cookies: those that the user gave, and those that servers set on the way.
import type { CookieJar } from 'tough-cookie';
import type { Cookie } from '../../../../src-shared/contract/request.ts';
import { toHeaderBytes } from '../../network/authentication.ts';
import { escapeHeaderBytes } from './redirects.ts';

/** A cookie's path, spelled as it is in a URL. */
const escapePath = (path: string): string => escapeHeaderBytes(path).replaceAll(' ', '%20');

/** The library unescapes a URL's path before comparing it with a cookie's, which browsers do not. This undoes that. */
function urlForJar(url: URL): string {
  return url.origin + url.pathname.replaceAll('%', '%25');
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
      path: escapePath(toHeaderBytes(path)) || '/',
    });
    await jar.store.putCookie(cookie);
  }
  return jar;
}

const cookieName = (pair: string): string => pair.split('=', 1)[0]?.trim() ?? '';

export class Cookies {
  readonly #given: Cookie[];
  #jar: Promise<CookieJar> | undefined;

  constructor(given: Cookie[]) {
    this.#given = given;
  }

  /** The Cookie header for `url`. A cookie from the jar replaces a pasted one of the same name, as it may be newer. */
  async headerFor(url: URL, pasted: string | undefined): Promise<string | undefined> {
    if (!this.#jar && this.#given.length === 0) return pasted;
    const jar = await this.#openJar();
    const fromJar = await jar.getCookieString(urlForJar(url));
    if (!fromJar) return pasted;
    const namesInJar = new Set(fromJar.split(';').map(cookieName));
    const pastedPairs = pasted?.split(';').map((pair) => pair.trim()) ?? [];
    const kept = pastedPairs.filter((pair) => !namesInJar.has(cookieName(pair)));
    return [...kept, fromJar].join('; ');
  }

  /** Stores a response's Set-Cookie headers for this download's later requests. Invalid cookies are ignored. */
  async store(url: URL, setCookies: string[]): Promise<void> {
    const jar = await this.#openJar();
    for (const header of setCookies) {
      const escaped = header.replace(/(?<=; ?path=)\/[^;]*/gi, (path) => escapePath(path.trimEnd()));
      await jar.setCookie(escaped, urlForJar(url), { ignoreError: true }).catch(() => undefined);
    }
  }

  #openJar(): Promise<CookieJar> {
    this.#jar ??= createJar(this.#given);
    return this.#jar;
  }
}
