// Lends logged-in connections, such as those of FTP and SSH. A login costs several round trips and servers allow few
// of them, so all downloads share the sessions to a server, and wait for one when the server has no room for more.
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { removeItem } from '../../../src-shared/remove-item.ts';
import { Task } from '../../../src-shared/task/index.ts';

/** Long enough for the next file of a batch, and short enough not to keep other users out of a full server. */
const IDLE_TIMEOUT_MS = 4000;
/** After a server has refused a session, one more is tried this often, since other users may have left. */
const LIMIT_RAISE_INTERVAL_MS = 30_000;

/** The ways in which servers turn away one login too many. Some answer as they do to a wrong password. */
const refusalCodes = new Set<FailureCode>([
  'server-busy',
  'sign-in-required',
  'passphrase-required',
  'refused',
  'connection-lost',
  'unreachable',
]);

export interface PooledSession {
  readonly isOpen: boolean;
  close(): void;
}

interface SessionRequest<Session extends PooledSession> {
  /** The server's host and port. */
  address: string;
  /** A session is reused only for the same key. It covers the protocol, the login, the proxy and what is trusted. */
  key: string;
  /** Any object that identifies the download, so that a server's sessions can be shared evenly among downloads. */
  download: object;
  /** The most sessions to have with this server, over all downloads. */
  maxSessions: number;
  open(): Task<Session>;
}

interface SessionLease<Session> {
  session: Session;
  /** The session has served before, so the server may have closed it without our noticing yet. */
  wasUsed: boolean;
  /** Call once. The session is kept for another request unless it has been closed. */
  release(): void;
}

interface PendingRequest extends SessionRequest<PooledSession> {
  resolve(lease: SessionLease<PooledSession>): void;
  reject(error: unknown): void;
  opening?: Task<PooledSession>;
}

interface IdleSession {
  session: PooledSession;
  key: string;
  expiry: Task<void>;
}

/** The sessions to one server. */
class ServerSessions {
  #waiting: PendingRequest[] = [];
  readonly #opening: PendingRequest[] = [];
  readonly #lent: PendingRequest[] = [];
  /** Oldest first. */
  readonly #idle: IdleSession[] = [];
  readonly #onUnused: () => void;
  /** How many sessions there were when the server last refused another, and when that was. */
  #observed = { limit: Infinity, at: 0 };
  #isClosed = false;

  constructor(onUnused: () => void) {
    this.#onUnused = onUnused;
  }

  get #count(): number {
    return this.#opening.length + this.#lent.length + this.#idle.length;
  }

  shareOf(download: object, maxSessions: number): number {
    const requests = [...this.#waiting, ...this.#opening, ...this.#lent];
    const downloads = new Set([download, ...requests.map((request) => request.download)]);
    return Math.max(1, Math.floor(this.#limit(maxSessions) / downloads.size));
  }

  lease(request: SessionRequest<PooledSession>): Task<SessionLease<PooledSession>> {
    return new Task(({ resolve, reject, onCancel }) => {
      const pending: PendingRequest = { ...request, resolve, reject };
      this.#waiting.push(pending);
      onCancel(() => {
        removeItem(this.#waiting, pending);
        if (removeItem(this.#opening, pending)) pending.opening?.cancel();
        this.#serveWaiting();
      });
      this.#serveWaiting();
    });
  }

  closeIdle(): void {
    for (const idle of [...this.#idle]) this.#takeIdle(idle).close();
    this.#serveWaiting();
  }

  close(): void {
    this.#isClosed = true;
    this.closeIdle();
  }

  #limit(maxSessions: number): number {
    const raises = Math.floor((performance.now() - this.#observed.at) / LIMIT_RAISE_INTERVAL_MS);
    return Math.min(maxSessions, this.#observed.limit + raises);
  }

  #isLoggedIn(key: string): boolean {
    return [...this.#lent, ...this.#idle].some((other) => other.key === key);
  }

  #serveWaiting(): void {
    for (const idle of this.#idle.filter(({ session }) => !session.isOpen)) this.#takeIdle(idle);
    for (;;) {
      const request = this.#waiting.find((each) => this.#canServe(each));
      if (!request) break;
      removeItem(this.#waiting, request);
      const idle = this.#idle.findLast(({ key }) => key === request.key);
      if (idle) this.#lend(request, this.#takeIdle(idle), true);
      else this.#open(request);
    }
    if (this.#count === 0) this.#onUnused();
  }

  #canServe({ key, maxSessions }: PendingRequest): boolean {
    if (this.#opening.length + this.#lent.length >= this.#limit(maxSessions)) return false;
    // The first login is made alone. Only then does a refusal show whether the password or the number was at fault.
    return this.#isLoggedIn(key) || !this.#opening.some((other) => other.key === key);
  }

  #open(request: PendingRequest): void {
    const [oldestIdle] = this.#idle;
    if (oldestIdle && this.#count >= this.#limit(request.maxSessions)) this.#takeIdle(oldestIdle).close();
    const wasLoggedIn = this.#isLoggedIn(request.key);
    this.#opening.push(request);
    request.opening = request.open();
    request.opening.watch({
      fulfilled: (session) => {
        removeItem(this.#opening, request);
        this.#lend(request, session, false);
        this.#serveWaiting();
      },
      rejected: (error) => {
        const wasCancelled = !removeItem(this.#opening, request);
        if (wasCancelled) return;
        this.#handleFailure(request, error, wasLoggedIn);
        this.#serveWaiting();
      },
    });
  }

  #handleFailure(request: PendingRequest, error: unknown, wasLoggedIn: boolean): void {
    const code = error instanceof DownloadError ? error.code : 'internal';
    const isOneTooMany = wasLoggedIn ? refusalCodes.has(code) : code === 'server-busy' && this.#count > 0;
    if (isOneTooMany) {
      this.#observed = { limit: Math.max(1, this.#count), at: performance.now() };
      this.#waiting.unshift(request);
      return;
    }
    // Those that waited for this first login would fail in the same way, and repeated failures can get a user banned.
    const alike = wasLoggedIn ? [] : this.#waiting.filter(({ key }) => key === request.key);
    this.#waiting = this.#waiting.filter((other) => !alike.includes(other));
    for (const failed of [request, ...alike]) failed.reject(error);
  }

  #lend(request: PendingRequest, session: PooledSession, wasUsed: boolean): void {
    this.#lent.push(request);
    const release = (): void => {
      removeItem(this.#lent, request);
      if (this.#isClosed) session.close();
      if (session.isOpen) this.#keepIdle(session, request.key);
      this.#serveWaiting();
    };
    request.resolve({ session, wasUsed, release });
  }

  #keepIdle(session: PooledSession, key: string): void {
    const expiry = Task.delay(IDLE_TIMEOUT_MS).then(() => {
      removeItem(this.#idle, idle);
      session.close();
      this.#serveWaiting();
    });
    const idle: IdleSession = { session, key, expiry };
    this.#idle.push(idle);
  }

  #takeIdle(idle: IdleSession): PooledSession {
    idle.expiry.cancel();
    removeItem(this.#idle, idle);
    return idle.session;
  }
}

export class SessionPool {
  readonly #servers = new Map<string, ServerSessions>();

  /** Lends an idle or a new session. Waiting for the server to have room for one has no timeout. */
  lease<Session extends PooledSession>(request: SessionRequest<Session>): Task<SessionLease<Session>> {
    const { address } = request;
    const server = this.#servers.get(address) ?? new ServerSessions(() => this.#forget(address, server));
    this.#servers.set(address, server);
    // The key names the protocol, so a reused session is of the type that `open` returns.
    return server.lease(request) as Task<SessionLease<Session>>;
  }

  /** One download's even share of the sessions that a server is allowed. */
  connectionLimitFor(download: object, address: string, maxSessions: number): number {
    return this.#servers.get(address)?.shareOf(download, maxSessions) ?? maxSessions;
  }

  closeIdle(): void {
    for (const server of [...this.#servers.values()]) server.closeIdle();
  }

  /** Closes the idle sessions, and each of the others once it is released. */
  close(): void {
    for (const server of [...this.#servers.values()]) server.close();
  }

  #forget(address: string, server: ServerSessions): void {
    if (this.#servers.get(address) === server) this.#servers.delete(address);
  }
}
