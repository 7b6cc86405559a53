import type { Entry, LaneName } from '../store/entry.ts';
import { freeSlots } from './admission.ts';
import type { DownloadLocks } from './download-locks.ts';
import type { Storage } from './jobs.ts';
import type { ForegroundLane, Lane } from './lane.ts';
import type { Runner } from './runner.ts';

/** "Start now" ignores the `downloadsAtOnce` setting, but a whole list must still not start at once. */
const START_NOW_SLOTS = 100;

/** Fills the free slots of a lane (see `lane.ts`) with the waiting downloads whose turn it is. */
export class Starter {
  readonly #storage: Storage;
  readonly #runner: Runner;
  readonly #locks: DownloadLocks;

  constructor(storage: Storage, runner: Runner, locks: DownloadLocks) {
    this.#storage = storage;
    this.#runner = runner;
    this.#locks = locks;
  }

  /** Starts downloads in the order in which the database has them. */
  fillFromStore(lane: Lane, name: LaneName): void {
    const { store } = this.#storage;
    let free = this.#freeSlots(lane, name === 'now' ? START_NOW_SLOTS : undefined);
    if (free === 0) return;
    // The query does not see changes that are still in memory, so it asks for more rows and each is checked again.
    for (const id of store.find.waiting(name, free + store.pendingCount)) {
      const entry = this.#entryIfWaiting(id);
      if (entry?.lane !== name || entry.startAt !== null) continue;
      if (!this.#tryToStart(entry, lane)) return;
      free--;
      if (free === 0) return;
    }
    // Nothing is waiting any more, and the sizes of these files say nothing about those that will be added next.
    lane.extraSlots = 0;
  }

  /** Starts the downloads of one `winch get` in the order in which they were given. */
  fillForegroundLane(lane: ForegroundLane): void {
    let free = this.#freeSlots(lane);
    while (free > 0 && lane.next !== undefined) {
      const entry = lane.unfinished.has(lane.next) ? this.#entryIfWaiting(lane.next) : null;
      if (entry) {
        if (!this.#tryToStart(entry, lane)) return;
        free--;
      }
      lane.advance();
    }
  }

  #freeSlots(lane: Lane, slots = this.#storage.preferences.settings.downloadsAtOnce): number {
    const extraSlots = this.#storage.preferences.settings.automaticAtOnce ? lane.extraSlots : 0;
    return freeSlots(this.#runner.runningIn(lane), slots, extraSlots);
  }

  #entryIfWaiting(id: string): Entry | null {
    const entry = this.#storage.store.get(id);
    return entry?.state === 'waiting' && !entry.removed ? entry : null;
  }

  /** Returns false while a command is changing the download. Later downloads then wait too, to keep their order. */
  #tryToStart(entry: Entry, lane: Lane): boolean {
    if (this.#locks.has(entry.id)) return false;
    const active = this.#storage.repository.transition(entry, 'start');
    this.#runner.start(active, lane);
    return true;
  }
}
