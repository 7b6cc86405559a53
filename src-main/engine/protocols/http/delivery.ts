import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Task } from '../../../../src-shared/task/index.ts';
import type { ConnectionPool } from '../../network/connection-pool.ts';
import type { FetchIssuer } from '../../network/intermediates.ts';
import type { Connection, Lease } from '../../network/lease.ts';
import { urlWithoutLogin } from '../../network/logins.ts';
import { asNetworkError, NoCommonProtocolError } from '../../network/network-errors.ts';
import { PooledSocket } from '../../network/pooled-socket.ts';
import { ProxyLogin } from '../../network/proxy-login.ts';
import type { Route } from '../../network/route.ts';
import { untilAborted } from '../../network/until-aborted.ts';
import type { RequestBody } from '../protocol.ts';
import { Http2UnusableError, NotHttp1Error, UnansweredError } from './errors.ts';
import type { Exchange, Head, OutgoingRequest } from './exchange.ts';
import { Http1Exchange } from './http1-exchange.ts';
import { Http2Connection } from './http2-connection.ts';
import { Http2Exchange } from './http2-exchange.ts';
import { negotiatedProtocol, openConnection, type HttpConnection } from './open-connection.ts';
import { forwardingProxyOf } from './route.ts';
import type { ServerProfile } from './server-profile.ts';

/** How often a request is sent again on shared connections, before it gets a connection of its own. */
const MAX_SHARED_RESENDS = 2;
/** How often in all, before the server counts as busy. */
const MAX_RESENDS = 4;
/** Upgrade Required, and HTTP Version Not Supported. */
const WRONG_VERSION_STATUSES = new Set([426, 505]);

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
  /** Called each time that the request is sent on an open connection, which is when `headMs` starts. */
  onSent?: (() => void) | undefined;
}

interface DeliveryContext {
  pool: ConnectionPool;
  route: Route;
  profile: ServerProfile;
  download: object;
  hostLimit: number | null;
  /** False if the request is known to be for a large file, or for a later part of a file. */
  mayBeSmallFile: boolean;
  fetchIssuer: FetchIssuer;
  signal: AbortSignal;
}

export interface Delivered {
  head: Head;
  exchange: Exchange;
  lease: Lease;
}

/**
 * Gets one request answered over one route. It sends the request again when the fault is the connection's rather than
 * the request's: a stale socket, a refused stream, the wrong version of HTTP, or a proxy's demand for a login.
 */
export class Delivery {
  readonly #request: HttpRequest;
  readonly #context: DeliveryContext;
  readonly #proxyLogin: ProxyLogin | undefined;
  /** A POST cannot be repeated, so it must not risk a connection that the server has just closed. */
  #needsNewConnection: boolean;
  #resends = 0;
  #hasSwitchedVersion = false;
  #isBodyClaimed = false;

  constructor(request: HttpRequest, context: DeliveryContext) {
    this.#request = request;
    this.#context = context;
    this.#needsNewConnection = request.body !== undefined;
    const proxy = forwardingProxyOf(context.route);
    this.#proxyLogin = proxy && new ProxyLogin(proxy);
  }

  async run(): Promise<Delivered> {
    for (;;) {
      const lease = await this.#leaseConnection();
      const exchange = await this.#startExchange(lease);
      try {
        this.#request.onSent?.();
        const head = await untilAborted(exchange.head.timeout(this.#request.headMs), this.#context.signal);
        this.#context.signal.throwIfAborted();
        if (!this.#shouldResendAfterHead(head)) return { head, exchange, lease };
        exchange.close();
      } catch (error) {
        exchange.close();
        if (!this.#shouldResendAfterError(error, lease)) {
          throw asNetworkError(error, this.#context.route.endpoint.label, 'reading');
        }
      }
    }
  }

  #mayShare(): boolean {
    const { route, profile, mayBeSmallFile } = this.#context;
    if (!route.endpoint.usesTls || profile.http2 === 'unavailable' || this.#needsNewConnection) return false;
    return mayBeSmallFile && profile.canMultiplex && profile.expectsSmallFiles;
  }

  #accepts(connection: Connection): connection is HttpConnection {
    if (this.#needsNewConnection) return false;
    if (connection instanceof PooledSocket) return true;
    return (
      connection instanceof Http2Connection &&
      (this.#mayShare() || this.#context.profile.http2 === 'required')
    );
  }

  #open(forSharing: boolean): Task<HttpConnection> {
    const { route, profile, fetchIssuer } = this.#context;
    const offersHttp2 = forSharing || profile.http2 === 'required';
    const opening = openConnection(route, { offersHttp2, connectMs: this.#request.connectMs, fetchIssuer });
    // This watches before the pool does, so the requests that wait there are served with what is learnt here.
    opening.watch({
      fulfilled(connection) {
        if (offersHttp2 && connection instanceof PooledSocket) profile.http2 = 'unavailable';
        if (forSharing && connection.capacity <= 1) profile.canMultiplex = false;
      },
      // Shared connections are opened one at a time, which would take too long with a server that is down.
      rejected: () => profile.forgetSmallFiles(),
    });
    return opening;
  }

  async #leaseConnection(): Promise<Lease<HttpConnection>> {
    const { pool, route, download, hostLimit, signal } = this.#context;
    signal.throwIfAborted();
    const leasing = pool.lease<HttpConnection>({
      route,
      download,
      hostLimit,
      mayShare: () => this.#mayShare(),
      accepts: (connection) => this.#accepts(connection),
      open: (forSharing) => this.#open(forSharing),
    });
    try {
      return await untilAborted(leasing, signal);
    } catch (error) {
      if (error instanceof NoCommonProtocolError && this.#switchToHttp2()) return this.#leaseConnection();
      throw error;
    }
  }

  async #startExchange(lease: Lease<HttpConnection>): Promise<Exchange> {
    const { profile, mayBeSmallFile, signal } = this.#context;
    const { body } = this.#request;
    try {
      signal.throwIfAborted();
      if (body && !this.#isBodyClaimed && !(await body.claim())) {
        throw new DownloadError('form-already-sent', this.#request.url.host);
      }
      this.#isBodyClaimed = true;
      // The first request for a large file may be for a link that works once, or an archive that takes long to build.
      lease.isReplaceable = !body && (!mayBeSmallFile || profile.expectsSmallFiles);
      return isHttp2(lease)
        ? new Http2Exchange(lease, this.#outgoing())
        : new Http1Exchange(lease as Lease<PooledSocket>, this.#outgoing());
    } catch (error) {
      lease.release(true);
      throw error;
    }
  }

  #outgoing(): OutgoingRequest {
    const url = urlWithoutLogin(this.#request.url);
    const body = this.#request.body?.text;
    const method = body === undefined ? 'GET' : 'POST';
    const target = (this.#proxyLogin ? url.origin : '') + url.pathname + url.search;
    const headers = { ...this.#request.headers, ...this.#proxyLogin?.headers(method, target, body) };
    return { method, url, target, headers, body };
  }

  #shouldResendAfterHead({ status, headers, isMultiplexed }: Head): boolean {
    // The proxy has not passed the request on, so even a POST can be sent again.
    if (this.#proxyLogin?.shouldResend(status, headers['proxy-authenticate'])) return true;
    return (
      WRONG_VERSION_STATUSES.has(status) && !isMultiplexed && !this.#request.body && this.#switchToHttp2()
    );
  }

  #shouldResendAfterError(error: unknown, lease: Lease<HttpConnection>): boolean {
    if (this.#request.body) return false;
    if (error instanceof Http2UnusableError) return this.#switchToHttp1();
    const isUnanswered = error instanceof UnansweredError;
    // A new HTTP/1.1 connection that ends unanswered is the server's doing, whereas HTTP/2 may refuse any stream.
    if (isUnanswered && (lease.isReused || isHttp2(lease))) {
      this.#resends++;
      this.#needsNewConnection = !lease.isShared || this.#resends > MAX_SHARED_RESENDS;
      return this.#resends <= MAX_RESENDS;
    }
    // A server that speaks only HTTP/2 may complete the handshake without choosing a protocol.
    const hasChosenNone = negotiatedProtocol(lease.connection.socket) === undefined;
    return (isUnanswered || error instanceof NotHttp1Error) && hasChosenNone && this.#switchToHttp2();
  }

  /** Returns false if that cannot help. */
  #switchToHttp2(): boolean {
    return this.#context.route.endpoint.usesTls && this.#switchVersion('required', 'unavailable');
  }

  /** Returns false if that cannot help. */
  #switchToHttp1(): boolean {
    return this.#switchVersion('unavailable', 'required');
  }

  #switchVersion(to: ServerProfile['http2'], unless: ServerProfile['http2']): boolean {
    const { profile } = this.#context;
    if (this.#hasSwitchedVersion || profile.http2 === unless) return false;
    profile.http2 = to;
    this.#hasSwitchedVersion = true;
    this.#needsNewConnection = true;
    return true;
  }
}

function isHttp2(lease: Lease): lease is Lease<Http2Connection> {
  return lease.connection instanceof Http2Connection;
}
