import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Download, State } from '../../../src-shared/contract/download.ts';
import { findById, gidOf } from './gid.ts';
import { lists } from './status.ts';

type Listener = (notification: object) => void;

const names = {
  active: 'aria2.onDownloadStart',
  paused: 'aria2.onDownloadPause',
  cancelled: 'aria2.onDownloadStop',
  finished: 'aria2.onDownloadComplete',
  failed: 'aria2.onDownloadError',
} satisfies Partial<Record<State, string>>;

export const notificationNames = Object.values(names);

/** More downloads than usually end between two events. The page size is doubled until it covers them all. */
const INITIAL_PAGE_SIZE = 16;

/**
 * Turns the engine's events into aria2's notifications. Events are batched, and a small file can come and go between
 * two of them, so this compares the lists instead of trusting patches. With nobody listening, it does nothing.
 */
export class Notifier {
  readonly #engine: EngineClient;
  readonly #listeners = new Set<Listener>();
  readonly #unsubscribe: () => void;
  #running = new Set<string>();
  /** The latest end time that was announced, and the ids already announced for that millisecond. */
  #lastEnded = { at: 0, ids: new Set<string>() };
  #lastCheck = Promise.resolve();

  constructor(engine: EngineClient) {
    this.#engine = engine;
    this.#unsubscribe = engine.events.subscribe(({ listChanged }) => {
      if (listChanged) void this.catchUp();
    });
  }

  /** Adds a listener. Resolves once every later change is sure to be reported to it. */
  add(listener: Listener): Promise<void> {
    this.#listeners.add(listener);
    if (this.#listeners.size > 1) return this.#lastCheck;
    this.#lastEnded = { at: Date.now(), ids: new Set() };
    return this.#enqueue(async () => {
      this.#running = new Set(await this.#engine.call('queryIds', { states: lists.active }));
    });
  }

  remove(listener: Listener): void {
    this.#listeners.delete(listener);
  }

  /** Announces all that has happened so far. */
  catchUp(): Promise<void> {
    return this.#enqueue(async () => {
      if (this.#listeners.size > 0) await this.#check();
    });
  }

  close(): Promise<void> {
    this.#unsubscribe();
    return this.#lastCheck;
  }

  #enqueue(check: () => Promise<void>): Promise<void> {
    // If a call to the engine fails, the next check finds the changes that this check missed.
    this.#lastCheck = this.#lastCheck.then(check).catch(() => undefined);
    return this.#lastCheck;
  }

  async #check(): Promise<void> {
    const active = new Set(await this.#engine.call('queryIds', { states: lists.active }));
    for (const id of active) this.#announceStart(id);
    for (const download of await this.#newlyEnded()) this.#announceEnd(download);

    for (const id of [...this.#running].filter((each) => !active.has(each))) {
      const state = (await findById(this.#engine, id))?.status.state;
      if (state === 'paused') this.#announce('paused', id);
      // The download was removed from the list, by another client, while it was running.
      if (state === undefined) this.#announce('cancelled', id);
      if (state === undefined || state === 'paused' || state === 'waiting') this.#running.delete(id);
    }
  }

  /** The downloads that have ended and not yet been announced, oldest first. */
  async #newlyEnded(): Promise<Download[]> {
    const { at, ids } = this.#lastEnded;
    for (let count = INITIAL_PAGE_SIZE; ; count *= 2) {
      const { downloads } = await this.#engine.call('query', { states: lists.stopped, sort: 'ended', count });
      const recent = downloads.filter(({ endedAt }) => (endedAt ?? 0) >= at);
      if (recent.length < count)
        return recent.filter(({ id, endedAt }) => endedAt !== at || !ids.has(id)).reverse();
    }
  }

  #announceEnd({ id, endedAt, status: { state } }: Download): void {
    if (endedAt !== this.#lastEnded.at) this.#lastEnded = { at: endedAt ?? 0, ids: new Set() };
    this.#lastEnded.ids.add(id);
    if (state !== 'cancelled') this.#announceStart(id);
    this.#running.delete(id);
    if (state !== 'waiting') this.#announce(state, id);
  }

  #announceStart(id: string): void {
    if (!this.#running.has(id)) this.#announce('active', id);
    this.#running.add(id);
  }

  #announce(state: keyof typeof names, id: string): void {
    for (const listener of this.#listeners)
      listener({ jsonrpc: '2.0', method: names[state], params: [{ gid: gidOf(id) }] });
  }
}
