import { isStale, strongestChallenge } from '../../network/authentication.ts';
import type { Access, Services } from '../protocol.ts';
import { HttpClient, type HttpResponse } from './client.ts';
import { Cookies } from './cookies.ts';
import { Credentials } from './credentials.ts';
import type { HttpRequest } from './delivery.ts';
import { retryAfterMs } from './status.ts';

/** One answer to a challenge, and more only while the server says that just the nonce has expired. */
const MAX_CHALLENGES = 3;

export interface SessionRequest extends HttpRequest {
  /** The user's link or mirror that led to `url`. */
  link: URL;
}

/** Sends one download's requests with its headers, cookies and logins. It follows no redirect. */
export class HttpSession {
  readonly client: HttpClient;
  readonly #credentials: Credentials;
  readonly #cookies: Cookies;

  constructor(access: Access, services: Services) {
    this.client = new HttpClient(access, services);
    this.#credentials = new Credentials(access);
    this.#cookies = new Cookies(access.cookies);
  }

  /** Resolves with the head of the response, after answering any demand for a login. The caller closes the response. */
  async send(request: SessionRequest, signal: AbortSignal): Promise<HttpResponse> {
    for (let challenges = 0; ; challenges++) {
      const headers = await this.#headersFor(request);
      const response = await this.#sendOnce({ ...request, headers }, signal);
      const {
        status,
        headers: { 'www-authenticate': offered },
      } = response.head;
      // Answering would send the body a second time.
      if (status !== 401 || request.body) return response;

      const challenge = strongestChallenge(offered);
      const mayAnswer = challenges === 0 || (challenge && isStale(challenge) && challenges < MAX_CHALLENGES);
      const hasAnswer =
        mayAnswer &&
        (await this.#credentials.answerChallenge(request.url, offered, headers['authorization']));
      if (!hasAnswer) return response;
      response.close();
    }
  }

  async #headersFor({ url, link, body, headers: own }: SessionRequest): Promise<Record<string, string>> {
    const headers = { ...this.#credentials.headersFor(url, link, body?.text), ...own };
    const cookie = await this.#cookies.headerFor(url, headers['cookie']);
    if (cookie) headers['cookie'] = cookie;
    return headers;
  }

  async #sendOnce(request: HttpRequest, signal: AbortSignal): Promise<HttpResponse> {
    signal.throwIfAborted();
    const sending = this.client.send(request);
    const cancel = (): void => sending.cancel();
    signal.addEventListener('abort', cancel);
    const response = await sending.finally(() => signal.removeEventListener('abort', cancel));
    const { status, headers } = response.head;
    if (status === 429 || status === 503) {
      this.client.slowDown(request.url, status === 429 ? retryAfterMs(headers) : undefined);
    }
    if (headers['set-cookie']) await this.#cookies.store(request.url, headers['set-cookie']);
    return response;
  }
}
