import { Task } from '../../../../src-shared/task/index.ts';
import type { Body } from '../../network/body.ts';
import type { ConnectionPool } from '../../network/connection-pool.ts';
import { Dialer } from '../../network/dialer.ts';
import type { Access, Services } from '../protocol.ts';
import { parseContentRange } from './content-range.ts';
import { Delivery, type Delivered, type HttpRequest } from './delivery.ts';
import type { Head } from './exchange.ts';
import { fetchIssuer } from './issuer-download.ts';
import { httpEndpoint } from './route.ts';
import { MAX_SMALL_FILE_BYTES, profileOf, type ServerProfile } from './server-profile.ts';

export interface HttpResponse {
  head: Head;
  body: Body;
  /** Call it unless the body is read to its end. Closing twice, or after the end, does nothing. */
  close(): void;
}

const startsAtZero = (range = 'bytes=0-'): boolean => range.startsWith('bytes=0-');

/** The size of the whole file, or 0 if the head does not state it. */
function statedSize({ headers, framing }: Head): number {
  return parseContentRange(headers['content-range'])?.size ?? (typeof framing === 'number' ? framing : 0);
}

/** Sends one download's HTTP requests. It follows no redirect, and knows nothing of cookies or the server's logins. */
export class HttpClient {
  readonly #access: Access;
  readonly #pool: ConnectionPool;
  readonly #dialer: Dialer;
  #hasLargeFile = false;

  constructor(access: Access, { pool, systemProxy }: Pick<Services, 'pool' | 'systemProxy'>) {
    this.#access = access;
    this.#pool = pool;
    this.#dialer = new Dialer(access, systemProxy);
  }

  /** Resolves once the head has arrived, whatever its status. Rejects with a DownloadError. */
  send(request: HttpRequest): Task<HttpResponse> {
    const { url, headers } = request;
    return Task.from(async (signal) => {
      const context = {
        pool: this.#pool,
        profile: profileOf(this.#pool, url),
        download: this,
        hostLimit: this.#access.hostSettings(url).connections,
        mayBeSmallFile: !this.#hasLargeFile && startsAtZero(headers.range),
        fetchIssuer: (issuer: URL, maxBytes: number) =>
          fetchIssuer((each) => this.send(each), issuer, maxBytes),
        signal,
      };
      const delivered = await this.#dialer.tryRoutes(url, httpEndpoint(url), (route) =>
        new Delivery(request, { ...context, route }).run(),
      );
      const { head, exchange, lease } = delivered;
      const close = (): void => exchange.close();
      // A cancel can come after the head, and before the caller has been given the response.
      if (signal.aborted) close();
      signal.addEventListener('abort', close);
      lease.isReplaceable = head.status === 206 && !request.body;
      if (context.mayBeSmallFile) this.#learnFileSize(delivered, context.profile);
      return { head, body: exchange.body, close };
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

  #learnFileSize({ head, exchange, lease }: Delivered, profile: ServerProfile): void {
    // The size of a redirect or an error says nothing about the server's files.
    if (head.status >= 300) return;
    const onLarge = (): void => {
      this.#hasLargeFile = true;
      profile.forgetSmallFiles();
      lease.stopSharing();
    };
    if (statedSize(head) > MAX_SMALL_FILE_BYTES) {
      onLarge();
      return;
    }
    exchange.body.whenSizeIsKnown(MAX_SMALL_FILE_BYTES, (isLarger) =>
      isLarger ? onLarge() : profile.countSmallFile(),
    );
  }
}
