import { randomUUID } from 'node:crypto';
import type { ArgumentOf, EngineClient, ResultOf } from '../../../src-shared/contract/client.ts';
import {
  CommandError,
  connectionLost,
  isConnectionLost,
} from '../../../src-shared/contract/command-error.ts';
import type { Commands } from '../../../src-shared/contract/commands.ts';
import type { Changes } from '../../../src-shared/contract/events.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { CloseOptions, EngineSession } from './engine-session.ts';

type Name = keyof Commands;

/**
 * These commands get an idempotency key, so that retrying them after a lost connection does not add downloads twice.
 */
const COMMANDS_WITH_KEY: readonly Name[] = ['add', 'downloadAgain'];

/** Whether a retried call failed only because the previous engine had already carried it out. */
const isAlreadyDone = (name: Name, error: unknown): boolean =>
  error instanceof CommandError &&
  (error.code === 'wrong-state' || (name === 'remove' && error.code === 'unknown-id'));

/**
 * A client that survives its engine. When the process that runs the engine exits, the client finds or starts the
 * next engine, restores the session's state there, and retries the calls that were in progress.
 */
export class ReconnectingClient implements EngineClient {
  readonly #findEngine: () => Promise<EngineSession>;
  readonly #events = Task.withResolvers<void, Changes>();
  /**
   * The calls that restore this session's state on a new engine: the latest `runQueue` and `watch`, keyed by name,
   * and a `carryOn` for each `get`, keyed by its ids.
   */
  readonly #callsToReplay = new Map<unknown, (session: EngineSession) => Promise<unknown>>();
  #session: Promise<EngineSession>;
  #closed = false;
  readonly events = Signal.fromTask(this.#events.task);

  constructor(session: EngineSession, findEngine: () => Promise<EngineSession>) {
    this.#findEngine = findEngine;
    this.#session = Promise.resolve(session);
    this.#subscribeTo(session);
  }

  call = async <Called extends Name>(
    name: Called,
    given: ArgumentOf<Commands, Called>,
  ): Promise<ResultOf<Commands, Called>> => {
    const argument = COMMANDS_WITH_KEY.includes(name) ? { key: randomUUID(), ...given } : given;
    for (let isRetry = false; ; isRetry = true) {
      if (this.#closed) throw connectionLost();
      const session = await this.#session;
      try {
        const result = await session.call(name, argument);
        this.#recordForReplay(name, argument, result);
        return result;
      } catch (error) {
        if (isRetry && isAlreadyDone(name, error)) return undefined as ResultOf<Commands, Called>;
        if (this.#closed || !isConnectionLost(error)) throw error;
        await session.ended.catch(() => undefined);
      }
    }
  };

  async close(options: CloseOptions = {}): Promise<void> {
    this.#closed = true;
    const session = await this.#session.catch(() => null);
    await session?.close(options);
    this.#events.resolve();
  }

  #recordForReplay(name: Name, argument: unknown, result: unknown): void {
    if (name === 'runQueue' || name === 'watch')
      this.#callsToReplay.set(name, (session) =>
        session.call(name, argument as ArgumentOf<Commands, typeof name>),
      );
    if (name !== 'get') return;
    const { limit, environment } = argument as ArgumentOf<Commands, 'get'>;
    const ids = result as ResultOf<Commands, 'get'>;
    this.#callsToReplay.set(ids, (session) => session.call('carryOn', { ids, limit, environment }));
  }

  /** Forwards the session's events, and reconnects when the session ends. */
  #subscribeTo(session: EngineSession): void {
    session.events.subscribe((changes) => this.#events.progress(changes));
    const replaceSession = (): void => {
      if (this.#closed) return;
      this.#session = session.ended.then(() => this.#reconnect());
      this.#session.then(
        () => this.#events.progress({ listChanged: true }),
        () => this.#events.resolve(),
      );
    };
    session.ended.then(replaceSession, replaceSession);
  }

  async #reconnect(): Promise<EngineSession> {
    const session = await this.#findEngine();
    // Errors are ignored. Either the download no longer exists, or this engine was lost too and the calls will be
    // replayed on the next one.
    if (!this.#closed)
      await Promise.allSettled([...this.#callsToReplay.values()].map((replay) => replay(session)));
    this.#subscribeTo(session);
    return session;
  }
}
