import type { Changes, DownloadPatch } from '../../../src-shared/contract/events.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { batchView } from './batch-progress.ts';
import type { Context } from './context.ts';
import { details, summary } from './queries.ts';
import type { RepositoryChange } from '../queue/download-repository.ts';
import { ignoringCorruption } from '../store/sql.ts';

/** A little over a tenth of a second, so that a client receives at most ten events in any second. */
const MIN_EVENT_INTERVAL_MS = 105;

/** Collects changes to downloads and settings for one session, and merges them into throttled events for its client. */
export class EventBatcher {
  readonly #context: Context;
  readonly #events = Task.withResolvers<void, Changes>();
  /** Emits whenever there is something to send. */
  readonly #sendRequests = Task.withResolvers<void, null>();
  readonly #sending: Task<void>;
  readonly #patches = new Map<string, DownloadPatch>();
  readonly #removed = new Set<string>();
  readonly #batches = new Set<number>();
  /** The JSON of the values last sent, so that an unchanged value is not sent again. */
  readonly #lastSent = { summary: '', details: '' };
  #listChanged = false;
  #settingsChanged = false;
  #watchedId: string | null = null;
  readonly events = Signal.fromTask(this.#events.task);

  constructor(context: Context) {
    this.#context = context;
    this.#sending = Signal.fromTask(this.#sendRequests.task)
      .throttle(MIN_EVENT_INTERVAL_MS, { leading: true, trailing: true })
      .forEach(() => this.sendNow());
  }

  add({ entry, patch, listChanged, settingsChanged }: RepositoryChange): void {
    if (entry?.removed) {
      this.#patches.delete(entry.id);
      this.#removed.add(entry.id);
    } else if (entry) {
      this.#removed.delete(entry.id);
      if (patch) this.#patches.set(entry.id, Object.assign(this.#patches.get(entry.id) ?? {}, patch));
    }
    if (entry?.batch) this.#batches.add(entry.batch);
    this.#listChanged ||= listChanged === true;
    this.#settingsChanged ||= settingsChanged === true;
    this.#sendRequests.progress(null);
  }

  /** Includes this download's details in the events from now on. Null turns that off. */
  watch(id: string | null): void {
    this.#watchedId = id;
    this.#lastSent.details = '';
    if (id !== null) this.#sendRequests.progress(null);
  }

  /** Sends without waiting for the throttle. A microtask lets the change in progress complete first. */
  sendNow(): void {
    queueMicrotask(() => ignoringCorruption(() => this.#send()));
  }

  /**
   * Stops sending events. Clients should not see the changes that an engine makes while it shuts down, because the
   * next engine undoes them.
   */
  mute(): void {
    this.#sending.cancel();
  }

  end(): void {
    this.mute();
    this.#events.resolve();
  }

  #send(): void {
    if (this.#sending.state !== 'running') return;
    const changes: Changes = {
      ...(this.#patches.size > 0 && { patches: [...this.#patches.values()] }),
      ...(this.#removed.size > 0 && { removed: [...this.#removed] }),
      ...(this.#batches.size > 0 && {
        batches: [...this.#batches].map((batch) => batchView(this.#context, batch)),
      }),
      ...(this.#listChanged && { listChanged: true }),
      ...(this.#settingsChanged && { settings: this.#context.preferences.shown }),
      ...this.#ifChanged('summary', summary(this.#context)),
      ...(this.#watchedId !== null && this.#ifChanged('details', details(this.#context, this.#watchedId))),
    };
    this.#patches.clear();
    this.#removed.clear();
    this.#batches.clear();
    this.#listChanged = false;
    this.#settingsChanged = false;
    if (Object.keys(changes).length > 0) this.#events.progress(changes);
  }

  #ifChanged<Key extends 'summary' | 'details'>(key: Key, value: Changes[Key]): Changes {
    const text = JSON.stringify(value);
    if (text === this.#lastSent[key]) return {};
    this.#lastSent[key] = text;
    return { [key]: value };
  }
}
