// The connection pool's part for one server: its idle sockets, its connection limit and the requests that wait.
import { limits } from '../../../src-shared/contract/limits.ts';
import { removeItem } from '../../../src-shared/remove-item.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { connect } from './connect.ts';
import type { PooledSocket } from './pooled-socket.ts';
import type { Route } from './route.ts';

/** How long an idle socket stays open. Servers close theirs after as little as five seconds. */
const IDLE_TIMEOUT_MS = 4000;
/** After a busy server's connection limit was lowered, the limit doubles this often, since the overload may pass. */
const LIMIT_DOUBLING_INTERVAL_MS = 3000;

/** A socket on loan from the pool. */
export interface Lease {
  socket: PooledSocket;
  /** Call once. The socket is kept for another request if it `isReusable`, and otherwise closed. */
  release(isReusable: boolean): void;
}

export interface ConnectionRequest {
  route: Route;
  /** Any object that identifies the download, so that a server's connections can be shared evenly among downloads. */
  download: object;
  connectMs: number;
  /** Open a new socket even if one is idle. */
  needsNewSocket: boolean;
}

interface PendingRequest extends ConnectionRequest {
  resolve(lease: Lease): void;
  reject(error: unknown): void;
  connecting?: Task<PooledSocket>;
}

/** A socket is reused only for a route with the same key: the same proxy and the same TLS settings. */
function routeKey({ proxy, extraCertificatesFile, alpnProtocols }: Route): string {
  return `${proxy?.href} ${extraCertificatesFile} ${alpnProtocols.join()}`;
}

/** The sockets to one server, over all downloads. Requests are served in the order in which they came. */
export class ServerPool {
  /** For each download, how many of its requests are waiting or have a socket. */
  readonly #requestCounts = new Map<object, number>();
  readonly #waiting: PendingRequest[] = [];
  /** Oldest first. */
  readonly #idle = new Map<PooledSocket, { routeKey: string; expiry?: Task<void> }>();
  readonly #onUnused: () => void;
  /** Sockets that are on loan or still connecting. */
  #activeCount = 0;
  /** The limit that was set when the server last said that it was busy, and when that was. */
  #lowered = { limit: Infinity, at: 0 };
  /** Runs for as long as the server asked to be left alone. */
  #backoff: Task<void> | undefined;

  /** `onUnused` is called when there are no requests and no idle sockets left. */
  constructor(onUnused: () => void) {
    this.#onUnused = onUnused;
  }

  get #limit(): number {
    const doublings = Math.floor((performance.now() - this.#lowered.at) / LIMIT_DOUBLING_INTERVAL_MS);
    return Math.min(limits.connectionsPerServer, this.#lowered.limit * 2 ** doublings);
  }

  shareOf(download: object): number {
    const downloads = this.#requestCounts.size + (this.#requestCounts.has(download) ? 0 : 1);
    return Math.max(1, Math.floor(this.#limit / downloads));
  }

  lease(request: ConnectionRequest): Task<Lease> {
    return new Task(({ resolve, reject, onCancel }) => {
      const pending: PendingRequest = { ...request, resolve, reject };
      this.#countRequests(request.download, 1);
      this.#waiting.push(pending);
      onCancel(() => {
        const wasWaiting = removeItem(this.#waiting, pending);
        if (wasWaiting) this.#countRequests(request.download, -1);
        pending.connecting?.cancel();
        this.#serveWaiting();
      });
      this.#serveWaiting();
    });
  }

  /**
   * Lowers the limit only if several downloads share the server. A single download finds out by itself how many
   * connections the server accepts, whereas many small downloads with one connection each cannot.
   */
  slowDown(download: object, retryAfterMs: number | undefined): void {
    const isShared = [...this.#requestCounts.keys()].some((other) => other !== download);
    if (!isShared) return;
    const limit = Math.max(1, Math.min(this.#limit, this.#activeCount) - 1);
    this.#lowered = { limit, at: performance.now() };
    if (!retryAfterMs) return;
    this.#backoff?.cancel();
    this.#backoff = Task.delay(retryAfterMs).then(() => {
      this.#backoff = undefined;
      this.#serveWaiting();
    });
  }

  closeIdle(): void {
    for (const socket of [...this.#idle.keys()]) this.#takeIdle(socket).close();
    this.#serveWaiting();
  }

  #countRequests(download: object, change: number): void {
    const count = (this.#requestCounts.get(download) ?? 0) + change;
    if (count > 0) this.#requestCounts.set(download, count);
    else this.#requestCounts.delete(download);
  }

  #serveWaiting(): void {
    while (!this.#backoff && this.#activeCount < this.#limit) {
      const request = this.#waiting.shift();
      if (!request) break;
      this.#activeCount++;
      this.#serve(request);
    }
    if (this.#requestCounts.size > 0 || this.#idle.size > 0) return;
    this.#backoff?.cancel();
    this.#onUnused();
  }

  #serve(request: PendingRequest): void {
    const lend = (socket: PooledSocket): void => {
      request.resolve({ socket, release: (isReusable) => this.#release(request, socket, isReusable) });
    };
    const reusable = request.needsNewSocket ? undefined : this.#newestIdleFor(request.route);
    if (reusable) {
      lend(this.#takeIdle(reusable));
      return;
    }

    // Idle sockets count towards the server's limit too.
    const [oldestIdle] = this.#idle.keys();
    if (oldestIdle && this.#activeCount + this.#idle.size > this.#limit) this.#takeIdle(oldestIdle).close();
    request.connecting = connect(request.route, request.connectMs);
    request.connecting.watch({
      fulfilled: lend,
      rejected: (error) => {
        request.reject(error);
        this.#endRequest(request);
      },
    });
  }

  #newestIdleFor(route: Route): PooledSocket | undefined {
    const key = routeKey(route);
    return [...this.#idle].findLast(([socket, idle]) => idle.routeKey === key && socket.isOpen)?.[0];
  }

  #release(request: PendingRequest, socket: PooledSocket, isReusable: boolean): void {
    if (isReusable && socket.isOpen) {
      socket.reader = undefined;
      socket.wasUsed = true;
      socket.resume();
      this.#idle.set(socket, { routeKey: routeKey(request.route) });
    } else {
      socket.close();
    }
    this.#endRequest(request);
    this.#expireIfIdle(socket);
  }

  #endRequest({ download }: PendingRequest): void {
    this.#activeCount--;
    this.#countRequests(download, -1);
    this.#serveWaiting();
  }

  /** Most released sockets go straight to a waiting request, and need no timer. */
  #expireIfIdle(socket: PooledSocket): void {
    const idle = this.#idle.get(socket);
    if (!idle) return;
    idle.expiry ??= Task.delay(IDLE_TIMEOUT_MS).then(() => {
      this.#takeIdle(socket).close();
      this.#serveWaiting();
    });
  }

  #takeIdle(socket: PooledSocket): PooledSocket {
    this.#idle.get(socket)?.expiry?.cancel();
    this.#idle.delete(socket);
    return socket;
  }
}
