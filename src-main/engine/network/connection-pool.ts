import { limits } from '../../../src-shared/contract/limits.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { removeItem } from '../../../src-shared/remove-item.ts';
import { connect } from './connect.ts';
import type { PooledSocket } from './pooled-socket.ts';
import type { Route } from './route.ts';

/** Servers close idle connections after as little as five seconds. */
const IDLE_MS = 4000;
/** After a server said that it is busy, the connections allowed to it double this often. */
const RECOVERY_MS = 3000;

export interface Lease {
  line: PooledSocket;
  /** Call once. A line that is not kept is closed. */
  release(keep: boolean): void;
}

export interface ConnectionRequest {
  route: Route;
  /** Stands for the download, so that the server's connections can be shared evenly. */
  user: object;
  connectMs: number;
  /** A kept line will not do. */
  fresh: boolean;
}

interface Waiter extends ConnectionRequest {
  grant(lease: Lease): void;
  refuse(error: unknown): void;
  connecting?: Task<PooledSocket>;
}

const keyOf = ({ proxy, extraCertificatesFile }: Route): string => `${proxy?.href} ${extraCertificatesFile}`;

/** The connections to one server, over all downloads. */
class ServerLines {
  readonly users = new Map<object, number>();
  readonly #waiters: Waiter[] = [];
  readonly #idle = new Map<PooledSocket, { key: string; expiry?: Task<void> }>();
  readonly #onUnused: () => void;
  #inUse = 0;
  #busy = { limit: Infinity, at: 0 };
  #closedFor: Task<void> | undefined;

  constructor(onUnused: () => void) {
    this.#onUnused = onUnused;
  }

  get limit(): number {
    const doublings = Math.floor((performance.now() - this.#busy.at) / RECOVERY_MS);
    return Math.min(limits.connectionsPerServer, this.#busy.limit * 2 ** doublings);
  }

  lease(need: ConnectionRequest): Task<Lease> {
    return new Task(({ resolve, reject, onCancel }) => {
      const waiter: Waiter = { ...need, grant: resolve, refuse: reject };
      this.#count(need.user, 1);
      this.#waiters.push(waiter);
      onCancel(() => {
        if (removeItem(this.#waiters, waiter)) this.#count(need.user, -1);
        waiter.connecting?.cancel();
        this.#serve();
      });
      this.#serve();
    });
  }

  /** One download learns for itself how many connections a server takes. Many small ones need to be told. */
  slowDown(user: object, forMs: number | undefined): void {
    const isShared = [...this.users.keys()].some((other) => other !== user);
    if (!isShared) return;
    this.#busy = { limit: Math.max(1, Math.min(this.limit, this.#inUse) - 1), at: performance.now() };
    if (!forMs) return;
    this.#closedFor?.cancel();
    this.#closedFor = Task.delay(forMs).then(() => {
      this.#closedFor = undefined;
      this.#serve();
    });
  }

  closeIdle(): void {
    for (const line of [...this.#idle.keys()]) this.#takeIdle(line).close();
    this.#serve();
  }

  #count(user: object, change: number): void {
    const count = (this.users.get(user) ?? 0) + change;
    if (count > 0) this.users.set(user, count);
    else this.users.delete(user);
  }

  #serve(): void {
    while (this.#waiters.length > 0 && !this.#closedFor && this.#inUse < this.limit) {
      this.#inUse++;
      this.#supply(this.#waiters.shift() as Waiter);
    }
    if (this.users.size > 0 || this.#idle.size > 0) return;
    this.#closedFor?.cancel();
    this.#onUnused();
  }

  #supply(waiter: Waiter): void {
    const key = keyOf(waiter.route);
    const grant = (line: PooledSocket): void =>
      waiter.grant({ line, release: (keep) => this.#release(waiter, line, keep) });
    const idle = [...this.#idle];
    const kept = waiter.fresh
      ? undefined
      : idle.findLast(([line, entry]) => entry.key === key && line.isOpen);
    if (kept) return grant(this.#takeIdle(kept[0]));

    if (idle[0] && this.#inUse + idle.length > this.limit) this.#takeIdle(idle[0][0]).close();
    waiter.connecting = connect(waiter.route, waiter.connectMs);
    waiter.connecting.watch({
      fulfilled: grant,
      rejected: (error) => {
        waiter.refuse(error);
        this.#release(waiter, undefined, false);
      },
    });
  }

  #release({ user, route }: Waiter, line: PooledSocket | undefined, keep: boolean): void {
    this.#inUse--;
    this.#count(user, -1);
    if (line?.isOpen && keep) {
      line.reader = undefined;
      line.wasUsed = true;
      line.resume();
      this.#idle.set(line, { key: keyOf(route) });
    } else line?.close();
    this.#serve();
    if (line) this.#expireIfIdle(line);
  }

  /** Most lines go straight to a waiter, and need no timer. */
  #expireIfIdle(line: PooledSocket): void {
    const entry = this.#idle.get(line);
    if (!entry) return;
    entry.expiry ??= Task.delay(IDLE_MS).then(() => {
      this.#takeIdle(line).close();
      this.#serve();
    });
  }

  #takeIdle(line: PooledSocket): PooledSocket {
    this.#idle.get(line)?.expiry?.cancel();
    this.#idle.delete(line);
    return line;
  }
}

/** Keeps connections for reuse, and holds all downloads together to the limit for each server. */
export class ConnectionPool {
  readonly #servers = new Map<string, ServerLines>();

  /** Waiting for a free line has no time limit; connecting has. */
  lease(need: ConnectionRequest): Task<Lease> {
    const { origin } = need.route.url;
    const server = this.#servers.get(origin) ?? new ServerLines(() => this.#forget(origin, server));
    this.#servers.set(origin, server);
    return server.lease(need);
  }

  connectionLimitFor(user: object, { origin }: URL): number {
    const server = this.#servers.get(origin);
    if (!server) return limits.connectionsPerServer;
    return Math.max(1, Math.floor(server.limit / (server.users.size + (server.users.has(user) ? 0 : 1))));
  }

  slowDown(user: object, { origin }: URL, forMs: number | undefined): void {
    this.#servers.get(origin)?.slowDown(user, forMs);
  }

  closeIdle(): void {
    for (const server of [...this.#servers.values()]) server.closeIdle();
  }

  #forget(origin: string, server: ServerLines): void {
    if (this.#servers.get(origin) === server) this.#servers.delete(origin);
  }
}
