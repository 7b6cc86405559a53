// The connection pool's part for one server: its connections, its limits and the requests that wait.
import { limits } from '../../../src-shared/contract/limits.ts';
import { removeItem } from '../../../src-shared/remove-item.ts';
import { CancelledError, Task } from '../../../src-shared/task/index.ts';
import type { Connection, ConnectionRequest, Lease } from './lease.ts';
import { PoolEntry } from './pool-entry.ts';
import { routeKey } from './route.ts';

/** How long an idle connection stays open. Servers close theirs after as little as five seconds. */
const IDLE_TIMEOUT_MS = 4000;
/** After a busy server's limit was lowered, the limit doubles this often, since the overload may pass. */
const LIMIT_DOUBLING_INTERVAL_MS = 3000;
/** The most requests in progress on one server. HTTP/2 advises servers to allow this many on one connection. */
const MAX_REQUESTS = 100;

interface PendingRequest extends ConnectionRequest {
  routeKey: string;
  resolve(lease: Lease): void;
  reject(error: unknown): void;
}

/** The connections to one server, over all downloads. Requests are served in the order in which they came. */
export class ServerPool {
  /** For each download, how many of its requests are waiting or have a connection. */
  readonly #requestCounts = new Map<object, number>();
  readonly #waiting: PendingRequest[] = [];
  readonly #connecting = new Map<PendingRequest, { task: Task<Connection>; forSharing: boolean }>();
  /** The one that was released longest ago is first. */
  readonly #entries = new Set<PoolEntry>();
  readonly #onUnused: () => void;
  #leaseCount = 0;
  #hostLimit = Infinity;
  /** The limit that was set when the server last said that it was busy, and when that was. */
  #lowered = { limit: Infinity, at: 0 };
  /** Runs for as long as the server asked to be left alone. */
  #backoff: Task<void> | undefined;

  /** `onUnused` is called when there are no requests and no connections left. */
  constructor(onUnused: () => void) {
    this.#onUnused = onUnused;
  }

  get #activeRequests(): number {
    return this.#leaseCount + this.#connecting.size;
  }

  get #requestLimit(): number {
    const doublings = Math.floor((performance.now() - this.#lowered.at) / LIMIT_DOUBLING_INTERVAL_MS);
    return Math.min(MAX_REQUESTS, this.#hostLimit, this.#lowered.limit * 2 ** doublings);
  }

  get #connectionLimit(): number {
    return Math.min(limits.connectionsPerServer, this.#requestLimit);
  }

  shareOf(download: object): number {
    const downloads = this.#requestCounts.size + (this.#requestCounts.has(download) ? 0 : 1);
    return Math.max(1, Math.floor(this.#connectionLimit / downloads));
  }

  lease(request: ConnectionRequest): Task<Lease> {
    return new Task(({ resolve, reject, onCancel }) => {
      const pending: PendingRequest = { ...request, routeKey: routeKey(request.route), resolve, reject };
      this.#hostLimit = request.hostLimit ?? Infinity;
      this.#countRequests(request.download, 1);
      this.#waiting.push(pending);
      onCancel(() => {
        this.#stopConnecting(pending);
        removeItem(this.#waiting, pending);
        this.#endRequest(pending);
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
    const limit = Math.max(1, Math.min(this.#requestLimit, this.#activeRequests) - 1);
    this.#lowered = { limit, at: performance.now() };
    if (!retryAfterMs) return;
    this.#backoff?.cancel();
    this.#backoff = Task.delay(retryAfterMs).then(() => {
      this.#backoff = undefined;
      this.#serveWaiting();
    });
  }

  closeIdle(): void {
    for (const entry of this.#entries) if (entry.isIdle) this.#close(entry);
    this.#serveWaiting();
  }

  /** Attempts to connect start again, since TCP may by now wait many seconds between its own. */
  networkChanged(): void {
    const interrupted = [...this.#connecting.keys()];
    for (const request of interrupted) this.#stopConnecting(request);
    this.#waiting.unshift(...interrupted);
    for (const entry of this.#entries) entry.networkChanged();
    this.closeIdle();
  }

  #countRequests(download: object, change: number): void {
    const count = (this.#requestCounts.get(download) ?? 0) + change;
    if (count > 0) this.#requestCounts.set(download, count);
    else this.#requestCounts.delete(download);
  }

  #serveWaiting(): void {
    while (!this.#backoff && this.#activeRequests < this.#requestLimit) {
      const [request] = this.#waiting;
      const serve = request && this.#findWayToServe(request);
      if (!serve) break;
      this.#waiting.shift();
      serve();
    }
    if (this.#requestCounts.size > 0 || this.#entries.size > 0) return;
    this.#backoff?.cancel();
    this.#onUnused();
  }

  /** Undefined if the request has to wait. */
  #findWayToServe(request: PendingRequest): (() => void) | undefined {
    const mayShare = request.mayShare();
    const usable = [...this.#entries].filter(
      (entry) => entry.isUsable && entry.routeKey === request.routeKey && request.accepts(entry.connection),
    );
    const shareable = mayShare ? usable.filter((entry) => entry.isShareable) : [];
    // One new connection is enough for many requests, so the others wait for it.
    const mayConnect = this.#hasRoomForConnection() && !(mayShare && this.#isConnectingForSharing(request));
    // An idle connection that is not multiplexed would serve this request sooner, but the following ones later.
    const shouldStartSharing = mayShare && mayConnect && shareable.length === 0;
    const idle = shouldStartSharing ? undefined : usable.findLast((entry) => entry.isIdle);
    const entry = shareable.find((each) => each.hasRoom) ?? idle;
    if (entry) return () => this.#lend(request, entry, mayShare);
    return mayConnect ? () => this.#connect(request, mayShare) : undefined;
  }

  /** Idle connections do not count, as they can be closed to make room. */
  #hasRoomForConnection(): boolean {
    const busyCount = [...this.#entries].filter((entry) => !entry.isIdle).length;
    return busyCount + this.#connecting.size < this.#connectionLimit;
  }

  #isConnectingForSharing({ routeKey }: PendingRequest): boolean {
    return [...this.#connecting].some(([other, { forSharing }]) => forSharing && other.routeKey === routeKey);
  }

  #connect(request: PendingRequest, forSharing: boolean): void {
    for (const entry of this.#entries) {
      const isFull = this.#entries.size + this.#connecting.size >= this.#connectionLimit;
      if (isFull && entry.isIdle) this.#close(entry);
    }
    const task = request.open(forSharing);
    this.#connecting.set(request, { task, forSharing });
    task.watch({
      fulfilled: (connection) => {
        this.#connecting.delete(request);
        const entry = new PoolEntry(connection, request.routeKey);
        this.#entries.add(entry);
        this.#lend(request, entry, forSharing);
        this.#serveWaiting();
      },
      rejected: (error) => {
        if (error instanceof CancelledError) return;
        this.#connecting.delete(request);
        request.reject(error);
        this.#endRequest(request);
      },
    });
  }

  #stopConnecting(request: PendingRequest): void {
    this.#connecting.get(request)?.task.cancel();
    this.#connecting.delete(request);
  }

  #lend(request: PendingRequest, entry: PoolEntry, mayShare: boolean): void {
    this.#leaseCount++;
    request.resolve(entry.lend(mayShare, () => this.#release(request, entry)));
  }

  #release(request: PendingRequest, entry: PoolEntry): void {
    this.#leaseCount--;
    this.#entries.delete(entry);
    if (entry.isIdle && !entry.isUsable) entry.close();
    else this.#entries.add(entry);
    this.#endRequest(request);
    // Most released connections go straight to a waiting request, and need no timer.
    if (!entry.isIdle || !this.#entries.has(entry)) return;
    entry.expiry ??= Task.delay(IDLE_TIMEOUT_MS).then(() => {
      this.#close(entry);
      this.#serveWaiting();
    });
  }

  #endRequest({ download }: PendingRequest): void {
    this.#countRequests(download, -1);
    this.#serveWaiting();
  }

  #close(entry: PoolEntry): void {
    this.#entries.delete(entry);
    entry.close();
  }
}
