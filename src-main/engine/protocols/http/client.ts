import { Task } from '../../../../src-shared/task/index.ts';
import type { ConnectionPool } from '../../network/connection-pool.ts';
import { urlWithoutLogin } from '../../network/logins.ts';
import type { Access, RequestBody, Services } from '../protocol.ts';
import type { Body } from '../../network/body.ts';
import { Exchange, type Head } from './exchange.ts';
import { httpEndpoint, routeTo } from './route.ts';

export interface HttpRequest {
  /** A login in the URL is not sent. */
  url: URL;
  /** By lower-case name. Host, Content-Length and the proxy's login are added. */
  headers: Record<string, string>;
  /**
   * Makes the request a POST, which is never repeated. `claim` is called once connected. If it resolves false, nothing
   * is sent and the request fails with `form-already-sent`.
   */
  body?: Pick<RequestBody, 'text' | 'claim'> | undefined;
  /** The longest wait for a connection to open. Waiting for the server's connection limit does not count. */
  connectMs: number;
  /** The longest wait from sending the request to having the response's head. */
  headMs: number;
}

export interface HttpResponse {
  head: Head;
  body: Body;
  /** Call it unless the body is read to its end. Closing twice, or after the end, does nothing. */
  close(): void;
}

/** Sends one download's HTTP requests. It follows no redirect, and knows nothing of cookies or the server's logins. */
export class HttpClient {
  readonly #access: Access;
  readonly #pool: ConnectionPool;
  readonly #systemProxy: Services['systemProxy'];

  constructor(access: Access, { pool, systemProxy }: Pick<Services, 'pool' | 'systemProxy'>) {
    this.#access = access;
    this.#pool = pool;
    this.#systemProxy = systemProxy;
  }

  /** Resolves once the head has arrived, whatever its status. Rejects with a DownloadError. */
  send({ url, headers, body, connectMs, headMs }: HttpRequest): Task<HttpResponse> {
    const { proxy: chosen, environment } = this.#access;
    return Task.from(async (signal) => {
      const route = await routeTo(url, { chosen, environment, system: this.#systemProxy });
      signal.throwIfAborted();
      const request = { url: urlWithoutLogin(url), route, headers, body };
      const exchange = new Exchange(this.#pool, request, { download: this, connectMs, headMs });
      signal.addEventListener('abort', () => exchange.close());
      return { head: await exchange.head, body: exchange.body, close: () => exchange.close() };
    });
  }

  /** How many connections this download may have to the server of `url`, given the other downloads that use it. */
  connectionLimit(url: URL): number {
    return this.#pool.connectionLimitFor(this, httpEndpoint(url));
  }

  /** Call when the server of `url` says that it is busy. With `retryAfterMs`, no download asks it for that long. */
  slowDown(url: URL, retryAfterMs: number | undefined): void {
    this.#pool.slowDown(this, httpEndpoint(url), retryAfterMs);
  }
}
