import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { CommandError, connectionLost } from '../../../src-shared/contract/command-error.ts';
import { commands, type Carrier } from '../../../src-shared/contract/commands.ts';
import { dispatcher } from '../../../src-shared/contract/dispatch.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import type { Argument, Context } from './context.ts';
import { carryOn, leaveForeground } from './foreground.ts';
import { get } from './get.ts';
import { handlersFor } from './handlers.ts';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';
import { EventBatcher } from './event-batcher.ts';
import type { ForegroundLane } from '../queue/lane.ts';
import type { RepositoryChange } from '../queue/download-repository.ts';
import { isDamage } from '../store/sql.ts';

export function toCommandError(error: unknown, dataFolder: string): CommandError {
  if (error instanceof CommandError) return error;
  const said = messageOf(error);
  const message = error instanceof DownloadError ? describeFailure(error) : said;
  const isFromDisk = error instanceof DownloadError || /^(SQLITE_|E[A-Z]+$)/.test(systemCode(error) ?? '');
  if (!isFromDisk) return new CommandError('internal', message);
  return new CommandError('unavailable', `Winch cannot use its data in ${dataFolder}: ${message}`);
}

/** One caller's dealings with the engine. */
export class Session implements EngineClient {
  readonly #context: Context;
  readonly #batcher: EventBatcher;
  readonly #dispatch: EngineClient['call'];
  readonly #calls = new Set<Promise<unknown>>();
  readonly #foregroundLanes = new Set<ForegroundLane>();
  readonly #onClosed: () => void;
  #closing: Promise<void> | null = null;
  #suspended = false;
  readonly events: EngineClient['events'];

  constructor(context: Context, carrier: Carrier, onClosed: () => void) {
    this.#context = context;
    this.#onClosed = onClosed;
    this.#batcher = new EventBatcher(context);
    this.events = this.#batcher.events;
    this.#dispatch = dispatcher(
      commands,
      {
        ...handlersFor(context),
        get: (argument) => get(context, argument.requests, this.#openForegroundLane(argument)),
        carryOn: (argument) => carryOn(context, argument.ids, this.#openForegroundLane(argument)),
        runQueue: () => this.#runQueue(),
        watch: ({ id }) => this.#batcher.watch(id === null ? null : context.repository.listedEntry(id).id),
      },
      carrier,
    );
    context.repository.listeners.add(this.#hear);
  }

  call: EngineClient['call'] = async (name, argument) => {
    if (this.#suspended || this.#closing) throw connectionLost();
    const call = this.#dispatch(name, argument);
    this.#calls.add(call);
    try {
      return await call;
    } catch (error) {
      // The engine starts again from a backup, where the caller can try again.
      throw isDamage(error) ? connectionLost() : toCommandError(error, this.#context.store.folder);
    } finally {
      this.#calls.delete(call);
    }
  };

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  /** The engine is stopping. Resolves once the calls that it has begun are answered. */
  async suspend(): Promise<void> {
    this.#suspended = true;
    this.#batcher.mute();
    await Promise.allSettled([...this.#calls, this.#closing]);
  }

  readonly #hear = (change: RepositoryChange): void => this.#batcher.take(change);

  #openForegroundLane({ limit, environment }: Argument<'get' | 'carryOn'>): ForegroundLane {
    const batch = this.#context.queue.openForegroundLane(limit ?? null, environment);
    this.#foregroundLanes.add(batch);
    // A command is waiting for this in order to exit.
    batch.onEmpty = () => this.#batcher.sendNow();
    return batch;
  }

  async #runQueue(): Promise<void> {
    const { queue } = this.#context;
    queue.clients.add(this);
    await queue.starter.load();
    queue.update();
  }

  async #close(): Promise<void> {
    const { repository, queue } = this.#context;
    repository.listeners.delete(this.#hear);
    await Promise.allSettled(this.#calls);
    // If the disk refuses any of this, the next engine comes to the same result from what was last stored.
    if (!this.#suspended)
      await Promise.allSettled([
        ...[...this.#foregroundLanes].map((batch) => leaveForeground(this.#context, batch)),
        queue.removeClient(this),
      ]);
    this.#batcher.end();
    this.#onClosed();
  }
}
