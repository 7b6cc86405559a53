import type { Changes, DownloadPatch } from '../../../src-shared/contract/events.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { Context } from './context.ts';
import { details, summary } from './queries.ts';
import type { RepositoryChange } from '../queue/download-repository.ts';
import { unlessDamaged } from '../queue/runner.ts';

/** A little over a tenth of a second, so that no second holds more than ten events. */
const EVENT_GAP_MS = 105;

/** Gathers what one session has not heard yet, and sends it as few events. */
export class EventBatcher {
  readonly #context: Context;
  readonly #events = Task.withResolvers<void, Changes>();
  readonly #stirrings = Task.withResolvers<void, null>();
  readonly #sending: Task<void>;
  readonly #patches = new Map<string, DownloadPatch>();
  readonly #removed = new Set<string>();
  readonly #lastSent = { summary: '', details: '' };
  #listChanged = false;
  #settingsChanged = false;
  #watched: string | null = null;
  readonly events = Signal.fromTask(this.#events.task);

  constructor(context: Context) {
    this.#context = context;
    this.#sending = Signal.fromTask(this.#stirrings.task)
      .throttle(EVENT_GAP_MS, { leading: true, trailing: true })
      .forEach(() => this.sendNow());
  }

  take({ entry, patch, listChanged, settingsChanged }: RepositoryChange): void {
    if (entry?.removed) {
      this.#patches.delete(entry.id);
      this.#removed.add(entry.id);
    } else if (entry) {
      this.#removed.delete(entry.id);
      if (patch) this.#patches.set(entry.id, { ...this.#patches.get(entry.id), ...patch });
    }
    this.#listChanged ||= listChanged === true;
    this.#settingsChanged ||= settingsChanged === true;
    this.#stirrings.progress(null);
  }

  watch(id: string | null): void {
    this.#watched = id;
    this.#lastSent.details = '';
    if (id !== null) this.take({});
  }

  /** As soon as the change that is being made is whole. */
  sendNow(): void {
    queueMicrotask(() => unlessDamaged(() => this.#send()));
  }

  /** What an engine does in order to stop is no news: the next one will undo it. */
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
      ...(this.#listChanged && { listChanged: true }),
      ...(this.#settingsChanged && { settings: this.#context.preferences.shown }),
      ...this.#ifChanged('summary', summary(this.#context)),
      ...(this.#watched !== null && this.#ifChanged('details', details(this.#context, this.#watched))),
    };
    this.#patches.clear();
    this.#removed.clear();
    this.#listChanged = this.#settingsChanged = false;
    if (Object.keys(changes).length > 0) this.#events.progress(changes);
  }

  #ifChanged<Key extends 'summary' | 'details'>(key: Key, value: Changes[Key]): Changes {
    const text = JSON.stringify(value);
    if (text === this.#lastSent[key]) return {};
    this.#lastSent[key] = text;
    return { [key]: value };
  }
}
