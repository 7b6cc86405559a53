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

/** Seldom do more end between two events. If they did, the page is doubled until it holds them all. */
const FIRST_PAGE = 16;

/**
 * Turns the engine's events into aria2's notifications. Events are batched, and a small file can come and go between
 * two of them, so this compares the lists instead of trusting patches. With nobody listening, it does nothing.
 */
export class Notifier {
  readonly #engine: EngineClient;
  readonly #listeners = new Set<Listener>();
  readonly #stopFollowing: () => void;
  #running = new Set<string>();
  /** The latest ending that was announced, and all those that ended in that millisecond. */
  #ended = { at: 0, ids: new Set<string>() };
  #lastLook = Promise.resolve();

  constructor(engine: EngineClient) {
    this.#engine = engine;
    this.#stopFollowing = engine.events.subscribe(({ listChanged }) => listChanged && void this.catchUp());
  }

  /** Resolves once the listener would hear of any change. */
  add(listener: Listener): Promise<void> {
    if (this.#listeners.add(listener).size > 1) return this.#lastLook;
    this.#ended = { at: Date.now(), ids: new Set() };
    return this.#inTurn(async () => {
      this.#running = new Set(await this.#engine.call('queryIds', { states: lists.active }));
    });
  }

  remove(listener: Listener): void {
    this.#listeners.delete(listener);
  }

  /** Announces all that has happened so far. */
  catchUp(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#listeners.size > 0) await this.#look();
    });
  }

  close(): Promise<void> {
    this.#stopFollowing();
    return this.#lastLook;
  }

  #inTurn(look: () => Promise<void>): Promise<void> {
    // If the engine could not answer, the next look finds what this one missed.
    return (this.#lastLook = this.#lastLook.then(look).catch(() => undefined));
  }

  async #look(): Promise<void> {
    const active = new Set(await this.#engine.call('queryIds', { states: lists.active }));
    for (const id of active) this.#started(id);
    for (const download of await this.#newlyEnded()) this.#announceEnd(download);

    for (const id of [...this.#running].filter((each) => !active.has(each))) {
      const state = (await findById(this.#engine, id))?.status.state;
      if (state === 'paused') this.#announce('paused', id);
      // Taken off the list, from the window, while it ran.
      if (state === undefined) this.#announce('cancelled', id);
      if (state === undefined || state === 'paused' || state === 'waiting') this.#running.delete(id);
    }
  }

  /** Oldest first. */
  async #newlyEnded(): Promise<Download[]> {
    const { at, ids } = this.#ended;
    for (let count = FIRST_PAGE; ; count *= 2) {
      const { downloads } = await this.#engine.call('query', { states: lists.stopped, sort: 'ended', count });
      const recent = downloads.filter(({ endedAt }) => (endedAt ?? 0) >= at);
      if (recent.length < count)
        return recent.filter(({ id, endedAt }) => endedAt !== at || !ids.has(id)).reverse();
    }
  }

  #announceEnd({ id, endedAt, status: { state } }: Download): void {
    if (endedAt !== this.#ended.at) this.#ended = { at: endedAt ?? 0, ids: new Set() };
    this.#ended.ids.add(id);
    if (state !== 'cancelled') this.#started(id);
    this.#running.delete(id);
    if (state !== 'waiting') this.#announce(state, id);
  }

  #started(id: string): void {
    if (!this.#running.has(id)) this.#announce('active', id);
    this.#running.add(id);
  }

  #announce(state: keyof typeof names, id: string): void {
    for (const listener of this.#listeners)
      listener({ jsonrpc: '2.0', method: names[state], params: [{ gid: gidOf(id) }] });
  }
}
