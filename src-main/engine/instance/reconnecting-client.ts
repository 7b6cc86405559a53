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

/** Repeating these would add twice, were it not for their key. */
const ADDING: readonly Name[] = ['add', 'downloadAgain'];

/** The refusals that a call meets when the lost engine had already carried it out. */
const isEcho = (name: Name, error: unknown): boolean =>
  error instanceof CommandError &&
  (error.code === 'wrong-state' || (name === 'remove' && error.code === 'unknown-id'));

/** One session that outlives engines: when its engine goes, it finds the next and asks again for what it had. */
export class ReconnectingClient implements EngineClient {
  readonly #find: () => Promise<EngineSession>;
  readonly #events = Task.withResolvers<void, Changes>();
  /** The calls that make up the session's state. */
  readonly #standing = new Map<unknown, (link: EngineSession) => Promise<unknown>>();
  #link: Promise<EngineSession>;
  #closed = false;
  readonly events = Signal.fromTask(this.#events.task);

  constructor(link: EngineSession, find: () => Promise<EngineSession>) {
    this.#find = find;
    this.#link = Promise.resolve(link);
    this.#follow(link);
  }

  call = async <Called extends Name>(
    name: Called,
    given: ArgumentOf<Commands, Called>,
  ): Promise<ResultOf<Commands, Called>> => {
    const argument = ADDING.includes(name) ? { key: randomUUID(), ...given } : given;
    for (let repeated = false; ; repeated = true) {
      if (this.#closed) throw connectionLost();
      const link = await this.#link;
      try {
        const result = await link.call(name, argument);
        this.#remember(name, argument, result);
        return result;
      } catch (error) {
        if (repeated && isEcho(name, error)) return undefined as ResultOf<Commands, Called>;
        if (this.#closed || !isConnectionLost(error)) throw error;
        await link.ended.catch(() => undefined);
      }
    }
  };

  async close(options: CloseOptions = {}): Promise<void> {
    this.#closed = true;
    const link = await this.#link.catch(() => null);
    await link?.close(options);
    this.#events.resolve();
  }

  #remember(name: Name, argument: unknown, result: unknown): void {
    if (name === 'runQueue' || name === 'watch')
      this.#standing.set(name, (link) => link.call(name, argument as ArgumentOf<Commands, typeof name>));
    if (name !== 'get') return;
    const { limit, environment } = argument as ArgumentOf<Commands, 'get'>;
    const ids = result as ResultOf<Commands, 'get'>;
    this.#standing.set(ids, (link) => link.call('carryOn', { ids, limit, environment }));
  }

  #follow(link: EngineSession): void {
    link.events.subscribe((changes) => this.#events.progress(changes));
    const replace = (): void => {
      if (this.#closed) return;
      this.#link = link.ended.then(() => this.#reconnect());
      this.#link.then(
        () => this.#events.progress({ listChanged: true }),
        () => this.#events.resolve(),
      );
    };
    link.ended.then(replace, replace);
  }

  async #reconnect(): Promise<EngineSession> {
    const link = await this.#find();
    // A refusal here is about something that no longer exists. If this engine is lost too, the next is asked.
    if (!this.#closed) await Promise.allSettled([...this.#standing.values()].map((ask) => ask(link)));
    this.#follow(link);
    return link;
  }
}
