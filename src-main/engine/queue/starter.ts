import type { Downloader, DownloaderOptions } from '../downloader.ts';
import type { Entry, LaneName } from '../store/entry.ts';
import { vacancies } from './admission.ts';
import type { Holds } from './holds.ts';
import type { Books } from './jobs.ts';
import type { Batch, Lane } from './lane.ts';
import type { Runner } from './runner.ts';

/** `startNow` passes the queue's limit, but a whole list must not start at once. */
const MOST_HURRIED = 100;

/** Fills a lane's vacancies with the downloads whose turn it is. */
export class Starter {
  readonly #books: Books;
  readonly #runner: Runner;
  readonly #holds: Holds;
  readonly #options: DownloaderOptions;
  #loading: Promise<Downloader> | null = null;
  downloader: Downloader | null = null;

  constructor(books: Books, runner: Runner, holds: Holds, options: DownloaderOptions) {
    this.#books = books;
    this.#runner = runner;
    this.#holds = holds;
    this.#options = options;
  }

  /** The HTTP stack is most of the program, and listing needs none of it. */
  load(): Promise<Downloader> {
    return (this.#loading ??= import('../downloader.ts').then(
      ({ createDownloader }) => (this.downloader = createDownloader(this.#options)),
    ));
  }

  fillFromStore(lane: Lane, name: LaneName): void {
    const { store } = this.#books;
    let room = this.#vacancies(lane, name === 'now' ? MOST_HURRIED : undefined);
    if (room === 0) return;
    for (const id of store.find.waiting(name, room + store.unwritten)) {
      const entry = this.#ifWaiting(id);
      if (entry?.lane !== name || entry.startAt !== null) continue;
      if (!this.#start(entry, lane) || --room === 0) return;
    }
    // The list has run out, and what it showed says nothing about the next.
    lane.extra = 0;
  }

  fillBatch(batch: Batch): void {
    for (let room = this.#vacancies(batch); room > 0 && batch.next !== undefined; batch.advance()) {
      const entry = batch.open.has(batch.next) ? this.#ifWaiting(batch.next) : null;
      if (!entry) continue;
      if (!this.#start(entry, batch)) return;
      room--;
    }
  }

  #vacancies(lane: Lane, slots = this.#books.preferences.settings.downloadsAtOnce): number {
    return vacancies(this.#runner.in(lane), slots, lane.extra);
  }

  #ifWaiting(id: string): Entry | null {
    const entry = this.#books.store.get(id);
    return entry?.state === 'waiting' && !entry.removed ? entry : null;
  }

  /** False if it cannot start yet. Those behind it then wait too, so that the order holds. */
  #start(entry: Entry, lane: Lane): boolean {
    if (!this.downloader || this.#holds.has(entry.id)) return false;
    this.#runner.start(this.downloader, this.#books.ledger.move(entry, 'start'), lane);
    return true;
  }
}
