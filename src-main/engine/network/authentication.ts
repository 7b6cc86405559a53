// Answers a server's or a proxy's demand for a login, with the Basic (RFC 7617) or the Digest (RFC 7616) scheme.
import { createHash, randomBytes } from 'node:crypto';
import type { Login } from '../../../src-shared/contract/request.ts';
import { basicAuthorization } from './logins.ts';

/** One way to log in that a WWW-Authenticate or Proxy-Authenticate header offers. Names are in lower case. */
export interface Challenge {
  scheme: string;
  parameters: Map<string, string>;
}

/** Node's names for Digest's algorithms, strongest first. */
const DIGEST_HASHES = new Map([
  ['sha-512-256', 'sha512-256'],
  ['sha-256', 'sha256'],
  ['md5', 'md5'],
]);

/** A word alone, which is a scheme and starts a challenge, or a parameter with its quoted or bare value. */
const CHALLENGE_ITEM = /([\w!#$%&'*+.^`|~-]+)(?:\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s,]*)))?/g;

function parseChallenges(header: string): Challenge[] {
  const challenges: Challenge[] = [];
  for (const [, word = '', quoted, bare] of header.matchAll(CHALLENGE_ITEM)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) challenges.push({ scheme: word.toLowerCase(), parameters: new Map() });
    else challenges.at(-1)?.parameters.set(word.toLowerCase(), value);
  }
  return challenges;
}

const algorithmOf = ({ parameters }: Challenge): string =>
  parameters.get('algorithm')?.toLowerCase() ?? 'md5';

const hashOf = (challenge: Challenge): string | undefined =>
  DIGEST_HASHES.get(algorithmOf(challenge).replace(/-sess$/, ''));

/** The strongest challenge in a header that can be answered, or undefined if it offers neither Digest nor Basic. */
export function strongestChallenge(header: string | string[] | undefined): Challenge | undefined {
  const challenges = parseChallenges([header ?? []].flat().join(', '));
  const digests = challenges.filter(
    ({ scheme, parameters }) => scheme === 'digest' && parameters.has('nonce'),
  );
  for (const hash of DIGEST_HASHES.values()) {
    const digest = digests.find((challenge) => hashOf(challenge) === hash);
    if (digest) return digest;
  }
  return challenges.find(({ scheme }) => scheme === 'basic');
}

/** Whether the login was right, and only the nonce that came with it had expired. */
export const isStale = ({ parameters }: Challenge): boolean =>
  parameters.get('stale')?.toLowerCase() === 'true';

const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** Header text has one character for each byte, so the user's text is spelled out as its UTF-8 bytes. */
export const toHeaderBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** Answers one challenge with one login. Keep it for later requests to the same server, which then need no challenge. */
export class Authenticator {
  readonly challenge: Challenge;
  readonly login: Login;
  /** How many requests have used the challenge's nonce. A server may refuse a count that it has seen before. */
  #nonceCount = 0;

  constructor(challenge: Challenge, login: Login) {
    this.challenge = challenge;
    this.login = login;
  }

  /**
   * The Authorization or Proxy-Authorization value for one request. `target` is as in the request line: a path with its
   * query, a whole URL, or `host:port` for CONNECT.
   */
  authorization(method: string, target: string, body = ''): string {
    if (this.challenge.scheme === 'basic') return basicAuthorization(this.login);
    return this.#digestAuthorization(method, target, body);
  }

  #digestAuthorization(method: string, target: string, body: string): string {
    const { parameters } = this.challenge;
    const realm = parameters.get('realm') ?? '';
    const nonce = parameters.get('nonce') ?? '';
    const offeredQop = parameters
      .get('qop')
      ?.toLowerCase()
      .split(/[\s,]+/);
    const qop = ['auth', 'auth-int'].find((each) => offeredQop?.includes(each));
    const clientNonce = randomBytes(16).toString('hex');
    this.#nonceCount++;
    const count = this.#nonceCount.toString(16).padStart(8, '0');

    const isSession = algorithmOf(this.challenge).endsWith('-sess');
    const loginHash = this.#hash(toHeaderBytes(this.login.user), realm, toHeaderBytes(this.login.password));
    const secret = isSession ? this.#hash(loginHash, nonce, clientNonce) : loginHash;
    const requestHash =
      qop === 'auth-int'
        ? this.#hash(method, target, this.#hash(toHeaderBytes(body)))
        : this.#hash(method, target);
    const response = qop
      ? this.#hash(secret, nonce, count, clientNonce, qop, requestHash)
      : this.#hash(secret, nonce, requestHash);

    const fields = [
      this.#userField(realm),
      `realm=${quote(realm)}`,
      `nonce=${quote(nonce)}`,
      `uri=${quote(target)}`,
      `response="${response}"`,
    ];
    if (qop) fields.push(`qop=${qop}`, `nc=${count}`);
    if (qop || isSession) fields.push(`cnonce="${clientNonce}"`);
    if (parameters.has('algorithm')) fields.push(`algorithm=${parameters.get('algorithm')}`);
    if (parameters.has('opaque')) fields.push(`opaque=${quote(parameters.get('opaque') ?? '')}`);
    return `Digest ${fields.join(', ')}`;
  }

  #userField(realm: string): string {
    const { user } = this.login;
    if (this.challenge.parameters.get('userhash')?.toLowerCase() === 'true') {
      return `username="${this.#hash(toHeaderBytes(user), realm)}", userhash=true`;
    }
    // A control character would break out of the header.
    if (/\p{Cc}/u.test(user)) return `username*=UTF-8''${encodeURIComponent(user)}`;
    return `username=${quote(toHeaderBytes(user))}`;
  }

  #hash(...parts: string[]): string {
    return createHash(hashOf(this.challenge) ?? 'md5')
      .update(parts.join(':'), 'latin1')
      .digest('hex');
  }
}
