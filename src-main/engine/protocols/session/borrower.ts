import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import type { Timeouts } from '../lister.ts';
import type { Access, Services } from '../protocol.ts';
import { sessionKey } from './links.ts';
import type { FileServer, FileSession, ServerFactory } from './session.ts';

/** What a session has produced. The session stays on loan until `release` is called. */
interface Borrowed<Value> {
  value: Value;
  release(): void;
}

/** One download's way to the sessions of one link's server. */
export class SessionBorrower {
  readonly server: FileServer;
  readonly #link: URL;
  readonly #access: Access;
  readonly #services: Services;

  constructor(link: URL, access: Access, services: Services, serverFor: ServerFactory) {
    this.#link = link;
    this.#access = access;
    this.#services = services;
    this.server = serverFor(link, access, services);
  }

  get #address(): string {
    const { host, port } = this.server.endpoint;
    return `${host} ${port}`;
  }

  get #maxSessions(): number {
    const saved = this.#access.hostSettings(this.#link).connections;
    return Math.min(saved ?? this.server.maxSessions, limits.connectionsPerServer);
  }

  connectionLimit(): number {
    return this.#services.sessions.connectionLimitFor(this.#access, this.#address, this.#maxSessions);
  }

  /** Runs `work` in a session. Cancelling the task closes the session, since a command cannot be taken back. */
  borrow<Value>(timeouts: Timeouts, work: (session: FileSession) => Promise<Value>): Task<Borrowed<Value>> {
    return new Task(({ resolve, reject, signal, onCancel }) => {
      const leasing = this.#services.sessions.lease({
        address: this.#address,
        key: sessionKey(this.#link, this.#access),
        download: this.#access,
        maxSessions: this.#maxSessions,
        open: () => this.server.logIn(timeouts),
      });
      onCancel(() => leasing.cancel());
      leasing.watch({
        rejected: reject,
        fulfilled: ({ session, wasUsed, release }) => {
          const close = (): void => session.close();
          signal.addEventListener('abort', close);
          work(session).then(
            (value) => {
              signal.removeEventListener('abort', close);
              if (signal.aborted) release();
              else resolve({ value, release });
            },
            (error: unknown) => {
              signal.removeEventListener('abort', close);
              release();
              const hadGoneStale = wasUsed && !session.isOpen && !signal.aborted && isDisconnection(error);
              if (hadGoneStale) resolve(this.borrow(timeouts, work));
              else reject(error);
            },
          );
        },
      });
    });
  }
}

function isDisconnection(error: unknown): boolean {
  return error instanceof DownloadError && ['connection-lost', 'server-busy'].includes(error.code);
}
