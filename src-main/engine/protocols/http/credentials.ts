// Decides which of the user's headers and logins go with a request, so that none leaks to another server.
import type { Header, Login } from '../../../../src-shared/contract/request.ts';
import { Authenticator, strongestChallenge, toHeaderBytes } from '../../network/authentication.ts';
import { basicAuthorization, loginIn } from '../../network/logins.ts';
import { netrcLogin } from '../../network/netrc.ts';
import type { Access } from '../protocol.ts';
import { isDowngrade } from './redirects.ts';

/** These hold no secret, and servers behind a redirect often need them. Any other header may be an API key. */
const PUBLIC_HEADERS = new Set(['user-agent', 'accept', 'accept-language', 'origin', 'referer']);

/** A pasted request may have these headers. They are dropped, as they would change which bytes are sent, or how. */
const MANAGED_HEADERS =
  /^(range|if-(range|match|none-match|modified-since|unmodified-since)|accept-encoding|content-length|transfer-encoding|te|connection|keep-alive|upgrade|expect|proxy-.*)$/;

/** If the user gives one of these twice, the last value wins. The values of any other header are joined. */
const SINGLE_VALUE_HEADERS = new Set(['authorization', 'host', 'referer', 'user-agent']);

const DEFAULT_USER_AGENT = 'Winch/1';
const DEFAULT_HEADERS = { accept: '*/*', 'accept-encoding': 'identity' };

/** Whether secrets given for `origin` may go to `url`: it has the same origin, or upgrades the same host to HTTPS. */
function mayShareSecrets(origin: URL, url: URL): boolean {
  const isUpgrade =
    origin.protocol === 'http:' && url.protocol === 'https:' && origin.hostname === url.hostname;
  return origin.origin === url.origin || isUpgrade;
}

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

/** One download's headers and logins, each of which is sent only to the origin that it was given for. */
export class Credentials {
  readonly #access: Access;
  /** The user's link, then its mirrors. */
  readonly #links: URL[];
  /** For each origin that has asked for a login, the answer to its latest challenge. */
  readonly #authenticators = new Map<string, Authenticator>();

  constructor(access: Access) {
    this.#access = access;
    this.#links = access.urls.map((url) => new URL(url));
  }

  /** The headers for a request to `url`, which is `link` itself or a URL that it led to. With `body`, it is a POST. */
  headersFor(url: URL, link: URL, body: string | undefined): Record<string, string> {
    const headers = userHeaders(this.#access.headers, this.#isMainOrigin(url));
    // It describes the body, and goes only with that.
    if (this.#access.body) headers.delete('content-type');

    const login = this.#givenLogin(url);
    const authenticator = this.#authenticators.get(url.origin);
    if (authenticator) {
      const method = body === undefined ? 'GET' : 'POST';
      headers.set('authorization', authenticator.authorization(method, url.pathname + url.search, body));
    } else if (login && (login === this.#access.login || !headers.has('authorization'))) {
      // Sent unasked, because some servers answer a request without it with a 404 or a sign-in page.
      headers.set('authorization', basicAuthorization(login));
    }

    // Over plain HTTP anyone on the way can read the Referer, whose path and query may be private.
    const referer = URL.parse(headers.get('referer') ?? '');
    if (referer && isDowngrade(referer, url) && url.origin !== link.origin) {
      if (isDowngrade(link, url)) headers.delete('referer');
      else headers.set('referer', `${referer.origin}/`);
    }

    // A site that serves only browsers often keeps its files on another host that does the same.
    const { hostSettings } = this.#access;
    const userAgent = hostSettings(url).userAgent ?? hostSettings(link).userAgent ?? DEFAULT_USER_AGENT;
    return { 'user-agent': userAgent, ...DEFAULT_HEADERS, ...Object.fromEntries(headers) };
  }

  /**
   * Prepares the answer to a 401 from `url`, for all later requests to its origin. Resolves with false if there is no
   * login or scheme to answer with, or if the answer would be the Authorization header that was just `refused`.
   */
  async answerChallenge(url: URL, header: string | undefined, refused: string | undefined): Promise<boolean> {
    const challenge = strongestChallenge(header ?? 'Basic');
    if (!challenge) return false;
    const login =
      this.#givenLogin(url) ??
      this.#access.hostSettings(url).login ??
      (await netrcLogin(this.#access, url.hostname));
    if (!login || (challenge.scheme === 'basic' && refused === basicAuthorization(login))) return false;
    this.#authenticators.set(url.origin, new Authenticator(challenge, login));
    return true;
  }

  #isMainOrigin(url: URL): boolean {
    return this.#links[0] !== undefined && mayShareSecrets(this.#links[0], url);
  }

  /** The login that was given for this download, in its options or in a link. */
  #givenLogin(url: URL): Login | undefined {
    if (this.#access.login && this.#isMainOrigin(url)) return this.#access.login;
    return [url, ...this.#links]
      .filter((link) => mayShareSecrets(link, url))
      .map(loginIn)
      .find(Boolean);
  }
}
