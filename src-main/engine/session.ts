import type { EngineClient } from '../../src-shared/contract/client.ts';
import { CommandError, connectionLost } from '../../src-shared/contract/command-error.ts';
import { commands, type Carrier } from '../../src-shared/contract/commands.ts';
import { dispatcher } from '../../src-shared/contract/dispatch.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import { describeFailure } from '../../src-shared/messages/failures.ts';
import type { Argument, Context } from './commands/context.ts';
import { carryOn, leaveForeground } from './commands/foreground.ts';
import { get } from './commands/get.ts';
import { handlersFor } from './commands/handlers.ts';
import { DownloadError, systemCode } from './download-error.ts';
import { Outbox } from './outbox.ts';
import type { Batch } from './queue/lane.ts';
import type { News } from './queue/ledger.ts';
import { isDamage } from './store/sql.ts';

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
  readonly #outbox: Outbox;
  readonly #dispatch: EngineClient['call'];
  readonly #calls = new Set<Promise<unknown>>();
  readonly #batches = new Set<Batch>();
  readonly #onClosed: () => void;
  #closing: Promise<void> | null = null;
  #suspended = false;
  readonly events: EngineClient['events'];

  constructor(context: Context, carrier: Carrier, onClosed: () => void) {
    this.#context = context;
    this.#onClosed = onClosed;
    this.#outbox = new Outbox(context);
    this.events = this.#outbox.events;
    this.#dispatch = dispatcher(
      commands,
      {
        ...handlersFor(context),
        get: (argument) => get(context, argument.requests, this.#openBatch(argument)),
        carryOn: (argument) => carryOn(context, argument.ids, this.#openBatch(argument)),
        runQueue: () => this.#runQueue(),
        watch: ({ id }) => this.#outbox.watch(id === null ? null : context.ledger.listed(id).id),
      },
      carrier,
    );
    context.ledger.listeners.add(this.#hear);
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
    this.#outbox.mute();
    await Promise.allSettled([...this.#calls, this.#closing]);
  }

  readonly #hear = (news: News): void => this.#outbox.take(news);

  #openBatch({ limit, environment }: Argument<'get' | 'carryOn'>): Batch {
    const batch = this.#context.queue.openBatch(limit ?? null, environment);
    this.#batches.add(batch);
    // A command is waiting for this in order to exit.
    batch.onEmpty = () => this.#outbox.sendNow();
    return batch;
  }

  async #runQueue(): Promise<void> {
    const { queue } = this.#context;
    queue.keepers.add(this);
    await queue.starter.load();
    queue.review();
  }

  async #close(): Promise<void> {
    const { ledger, queue } = this.#context;
    ledger.listeners.delete(this.#hear);
    await Promise.allSettled(this.#calls);
    // If the disk refuses any of this, the next engine comes to the same result from what was last stored.
    if (!this.#suspended)
      await Promise.allSettled([
        ...[...this.#batches].map((batch) => leaveForeground(this.#context, batch)),
        queue.letGo(this),
      ]);
    this.#outbox.end();
    this.#onClosed();
  }
}
