import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { CommandError, connectionLost } from '../../../src-shared/contract/command-error.ts';
import { commands, type Transport } from '../../../src-shared/contract/commands.ts';
import { dispatcher } from '../../../src-shared/contract/dispatch.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import type { Argument, Context } from './context.ts';
import { Explorer } from './explore.ts';
import { carryOn, leaveForeground } from './foreground.ts';
import { get } from './get.ts';
import { handlersFor } from './handlers.ts';
import { LinkPreview } from './preview.ts';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';
import { EventBatcher } from './event-batcher.ts';
import type { ForegroundLane } from '../queue/lane.ts';
import type { RepositoryChange } from '../queue/download-repository.ts';
import { isCorruptionError } from '../store/sql.ts';

/** Converts any error to one that a client can show. Database and file errors are blamed on the data folder. */
export function toCommandError(error: unknown, dataFolder: string): CommandError {
  if (error instanceof CommandError) return error;
  const message = error instanceof DownloadError ? describeFailure(error) : messageOf(error);
  const isFromDisk = error instanceof DownloadError || /^(SQLITE_|E[A-Z]+$)/.test(systemCode(error) ?? '');
  if (!isFromDisk) return new CommandError('internal', message);
  return new CommandError('unavailable', `Winch cannot use its data in ${dataFolder}: ${message}`);
}

/**
 * One client's connection to the engine. It runs the client's commands and sends it events. When it closes, it stops
 * the downloads that were running only for that client.
 */
export class Session implements EngineClient {
  readonly #context: Context;
  readonly #batcher: EventBatcher;
  readonly #preview: LinkPreview;
  readonly #explorer: Explorer;
  readonly #dispatch: EngineClient['call'];
  readonly #pendingCalls = new Set<Promise<unknown>>();
  readonly #foregroundLanes = new Set<ForegroundLane>();
  readonly #onClosed: () => void;
  #closing: Promise<void> | null = null;
  #suspended = false;
  readonly events: EngineClient['events'];

  constructor(context: Context, transport: Transport, onClosed: () => void) {
    this.#context = context;
    this.#onClosed = onClosed;
    this.#batcher = new EventBatcher(context);
    this.#preview = new LinkPreview(context);
    this.#explorer = new Explorer(context);
    this.events = this.#batcher.events;
    this.#dispatch = dispatcher(
      commands,
      {
        ...handlersFor(context),
        add: (argument) => this.#preview.add(argument),
        preview: ({ request }) => this.#preview.look(request),
        endPreview: () => this.#preview.end(),
        explore: (argument) => this.#explorer.files(argument),
        exploreFilm: ({ request }) => this.#explorer.film(request),
        exploreTorrent: ({ request }) => this.#explorer.torrent(request),
        endExploring: () => this.#explorer.end(),
        get: (argument) => get(context, argument, this.#openForegroundLane(argument)),
        carryOn: (argument) => carryOn(context, argument.ids, this.#openForegroundLane(argument)),
        runQueue: () => this.#runQueue(),
        watch: ({ id }) => this.#batcher.watch(id === null ? null : context.repository.listedEntry(id).id),
      },
      transport,
    );
    context.repository.listeners.add(this.#onChange);
  }

  call: EngineClient['call'] = async (name, argument) => {
    if (this.#suspended || this.#closing) throw connectionLost();
    const call = this.#dispatch(name, argument);
    this.#pendingCalls.add(call);
    try {
      return await call;
    } catch (error) {
      // After database corruption the engine restarts from a backup. A lost connection makes the client retry there.
      throw isCorruptionError(error) ? connectionLost() : toCommandError(error, this.#context.store.folder);
    } finally {
      this.#pendingCalls.delete(call);
    }
  };

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  /** Refuses new calls, because the engine is stopping. Resolves once the calls in progress have settled. */
  async suspend(): Promise<void> {
    this.#suspended = true;
    this.#batcher.mute();
    this.#preview.end();
    this.#explorer.end();
    await Promise.allSettled([...this.#pendingCalls, this.#closing]);
  }

  readonly #onChange = (change: RepositoryChange): void => this.#batcher.add(change);

  #openForegroundLane({ limit, environment }: Argument<'get' | 'carryOn'>): ForegroundLane {
    const lane = this.#context.queue.openForegroundLane(limit ?? null, environment);
    this.#foregroundLanes.add(lane);
    // `winch get` exits when it sees its last download end, so that event is not throttled.
    lane.onEmpty = () => this.#batcher.sendNow();
    return lane;
  }

  /** The queue runs only while at least one session has asked for it. */
  #runQueue(): void {
    const { queue } = this.#context;
    queue.clients.add(this);
    queue.update();
  }

  async #close(): Promise<void> {
    const { repository, queue } = this.#context;
    repository.listeners.delete(this.#onChange);
    this.#preview.end();
    this.#explorer.end();
    await Promise.allSettled(this.#pendingCalls);
    this.#preview.close();
    // Failures to save are ignored, because the next engine derives the same states from what was last stored.
    if (!this.#suspended)
      await Promise.allSettled([
        ...[...this.#foregroundLanes].map((lane) => leaveForeground(this.#context, lane)),
        queue.removeClient(this),
      ]);
    this.#batcher.end();
    this.#onClosed();
  }
}
