import type { Downloader, DownloaderOptions } from '../protocols/registry.ts';
import type { Entry, LaneName } from '../store/entry.ts';
import { freeSlots } from './admission.ts';
import type { DownloadLocks } from './download-locks.ts';
import type { Storage } from './jobs.ts';
import type { ForegroundLane, Lane } from './lane.ts';
import type { Runner } from './runner.ts';

/** `startNow` passes the queue's limit, but a whole list must not start at once. */
const MOST_HURRIED = 100;

/** Fills a lane's vacancies with the downloads whose turn it is. */
export class Starter {
  readonly #storage: Storage;
  readonly #runner: Runner;
  readonly #locks: DownloadLocks;
  readonly #options: DownloaderOptions;
  #loading: Promise<Downloader> | null = null;
  downloader: Downloader | null = null;

  constructor(storage: Storage, runner: Runner, locks: DownloadLocks, options: DownloaderOptions) {
    this.#storage = storage;
    this.#runner = runner;
    this.#locks = locks;
    this.#options = options;
  }

  /** The HTTP stack is most of the program, and listing needs none of it. */
  load(): Promise<Downloader> {
    return (this.#loading ??= import('../protocols/registry.ts').then(
      ({ createDownloader }) => (this.downloader = createDownloader(this.#options)),
    ));
  }

  fillFromStore(lane: Lane, name: LaneName): void {
    const { store } = this.#storage;
    let room = this.#freeSlots(lane, name === 'now' ? MOST_HURRIED : undefined);
    if (room === 0) return;
    for (const id of store.find.waiting(name, room + store.unwritten)) {
      const entry = this.#ifWaiting(id);
      if (entry?.lane !== name || entry.startAt !== null) continue;
      if (!this.#start(entry, lane) || --room === 0) return;
    }
    // The list has run out, and what it showed says nothing about the next.
    lane.extra = 0;
  }

  fillForegroundLane(batch: ForegroundLane): void {
    for (let room = this.#freeSlots(batch); room > 0 && batch.next !== undefined; batch.advance()) {
      const entry = batch.open.has(batch.next) ? this.#ifWaiting(batch.next) : null;
      if (!entry) continue;
      if (!this.#start(entry, batch)) return;
      room--;
    }
  }

  #freeSlots(lane: Lane, slots = this.#storage.preferences.settings.downloadsAtOnce): number {
    return freeSlots(this.#runner.in(lane), slots, lane.extra);
  }

  #ifWaiting(id: string): Entry | null {
    const entry = this.#storage.store.get(id);
    return entry?.state === 'waiting' && !entry.removed ? entry : null;
  }

  /** False if it cannot start yet. Those behind it then wait too, so that the order holds. */
  #start(entry: Entry, lane: Lane): boolean {
    if (!this.downloader || this.#locks.has(entry.id)) return false;
    this.#runner.start(this.downloader, this.#storage.repository.transition(entry, 'start'), lane);
    return true;
  }
}
