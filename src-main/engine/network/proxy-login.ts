import { Authenticator, isStale, strongestChallenge } from './authentication.ts';
import { BoundedMap } from './bounded-map.ts';
import { basicAuthorization, loginIn } from './logins.ts';

/** A proxy that calls every nonce stale must not keep a request going for ever. */
const MAX_CHALLENGES = 3;

/** By the proxy's URL, the Digest challenge that it last accepted an answer to. Reusing it saves a round trip. */
const accepted = new BoundedMap<string, Authenticator>(32);

/** Logs one request in to an HTTP proxy. It uses Basic unless the proxy has asked for Digest. */
export class ProxyLogin {
  readonly #proxy: URL;
  #digest: Authenticator | undefined;
  #challengeCount = 0;

  constructor(proxy: URL) {
    this.#proxy = proxy;
    this.#digest = accepted.get(proxy.href);
  }

  /** `target` is as in the request line. */
  headers(method: string, target: string, body?: string): Record<string, string> {
    const login = loginIn(this.#proxy);
    if (!login) return {};
    const value = this.#digest?.authorization(method, target, body) ?? basicAuthorization(login);
    return { 'proxy-authorization': value };
  }

  /** Takes the proxy's response, and says whether to send the request again, with new `headers`. */
  shouldResend(status: number | undefined, challengeHeader: string | undefined): boolean {
    if (status !== 407) {
      if (this.#digest) accepted.set(this.#proxy.href, this.#digest);
      return false;
    }
    accepted.delete(this.#proxy.href);
    const login = loginIn(this.#proxy);
    const challenge = strongestChallenge(challengeHeader);
    if (!login || challenge?.scheme !== 'digest') return false;
    const wasLoginRefused = this.#challengeCount > 0 && !isStale(challenge);
    if (wasLoginRefused || this.#challengeCount === MAX_CHALLENGES) return false;
    this.#challengeCount++;
    this.#digest = new Authenticator(challenge, login);
    return true;
  }
}
