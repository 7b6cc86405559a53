import type { Environment } from '../../../src-shared/contract/request.ts';
import type { DownloaderOptions } from '../downloader.ts';
import { currentEnvironment } from '../environment.ts';
import type { Entry } from '../store/entry.ts';
import { SpeedLimit } from '../transfer/speed-limit.ts';
import { DiskWatch, failedOnDisk } from './disk-watch.ts';
import { Holds } from './holds.ts';
import type { Books } from './jobs.ts';
import { Batch, Lane } from './lane.ts';
import { isUnderway } from './moves.ts';
import { moveToFront } from './order.ts';
import type { Run } from './run.ts';
import { Runner, unlessDamaged } from './runner.ts';
import { Starter } from './starter.ts';
import { Timetable } from './timetable.ts';

/** Decides which download runs when. */
export class Queue {
  readonly holds = new Holds(() => this.review());
  readonly runner: Runner;
  readonly starter: Starter;
  readonly batches = new Set<Batch>();
  /** The sessions that asked for the queue to run. */
  readonly keepers = new Set<unknown>();
  readonly #books: Books;
  readonly #timetable: Timetable;
  readonly #diskWatch: DiskWatch;
  readonly #overallLimit = new SpeedLimit(null);
  readonly #hoursLimit = new SpeedLimit(null);
  #lanes: { queue: Lane; now: Lane } | undefined;
  #filling: 'no' | 'yes' | 'again' = 'no';
  #closed = false;

  constructor(books: Books, options: DownloaderOptions) {
    this.#books = books;
    this.runner = new Runner(books, () => this.#vacated());
    this.starter = new Starter(books, this.runner, this.holds, options);
    this.#timetable = new Timetable(books, () => this.review());
    this.#diskWatch = new DiskWatch(books, (ids) => this.holds.during(ids, () => this.#resumeMended(ids)));
    books.ledger.listeners.add(({ entry, listChanged }) => entry && listChanged && this.#notice(entry));
  }

  get lanes(): { queue: Lane; now: Lane } {
    if (this.#lanes) return this.#lanes;
    const [limits, environment] = [[this.#overallLimit, this.#hoursLimit], currentEnvironment()];
    return (this.#lanes = { queue: new Lane(limits, environment), now: new Lane(limits, environment) });
  }

  /** The overall limit in force. */
  get limit(): number | null {
    const least = Math.min(
      this.#books.preferences.settings.limit ?? Infinity,
      this.#hoursLimit.rate ?? Infinity,
    );
    return least < Infinity ? least : null;
  }

  openBatch(limit: number | null, environment: Environment): Batch {
    const batch = new Batch([this.#overallLimit, new SpeedLimit(limit)], environment);
    this.batches.add(batch);
    return batch;
  }

  batchOf(id: string): Batch | undefined {
    return [...this.batches].find((batch) => batch.open.has(id));
  }

  /** Brings what runs in line with the settings, the clock and the list. */
  review(): void {
    if (this.#closed) return;
    unlessDamaged(() => {
      const { ledger, preferences } = this.#books;
      const runs = this.keepers.size > 0;
      const limit = this.limit;
      ledger.setWait(runs ? this.#timetable.consult() : { reason: 'app-closed' });
      this.#overallLimit.rate = preferences.settings.limit;
      this.#hoursLimit.rate =
        runs && this.#timetable.mode === 'lower' ? preferences.settings.lowerLimit : null;
      if (this.limit !== limit) ledger.tell({});
      if (runs) this.#diskWatch.start();
      else this.#stopTimers();
      if (runs && this.#timetable.mode === 'stop') this.#makeWait(this.runner.in(this.lanes.queue));
      this.#fill();
    });
  }

  /** After `downloadsAtOnce` was lowered, the latest to start make way. */
  shrink(): void {
    this.#makeWait(this.#fetching().slice(this.#books.preferences.settings.downloadsAtOnce));
  }

  /** When the last session that wanted the queue to run has gone, its downloads wait. */
  async letGo(keeper: unknown): Promise<void> {
    if (!this.keepers.delete(keeper) || this.keepers.size > 0) return;
    this.review();
    await this.#requeue([...this.runner.in(this.lanes.now), ...this.runner.in(this.lanes.queue)]);
  }

  /** Stops them, and leaves them first in the queue. */
  #requeue(runs: Run[]): Promise<void> {
    const { ledger } = this.#books;
    const ids = runs.map(({ id }) => id);
    return this.holds.during(ids, async () => {
      await Promise.all(ids.map((id) => this.runner.stop(id, 'pause')));
      const active = ids.map((id) => ledger.entry(id)).filter(({ state }) => state === 'active');
      moveToFront(
        this.#books,
        active.map((entry) => ledger.move(entry, 'requeue').id),
      );
    });
  }

  /** What was running stays recorded as active, so that the next start treats a quit and a kill alike. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#stopTimers();
    await this.runner.stopAll().catch(() => undefined);
    await this.holds.released();
    this.starter.downloader?.close();
  }

  #stopTimers(): void {
    this.#timetable.stop();
    this.#diskWatch.stop();
  }

  #fetching(): Run[] {
    return this.runner.in(this.lanes.queue).filter(({ stage }) => stage === 'fetching');
  }

  /** Spares those that would lose their bytes, or are nearly done. */
  #makeWait(runs: Run[]): void {
    const stoppable = runs.filter(
      (run) => run.stage !== 'done' && run.progress?.resumable !== false && !this.holds.has(run.id),
    );
    // It fails only on damage, after which the engine starts again.
    if (stoppable.length > 0) this.#requeue(stoppable).catch(() => undefined);
  }

  #vacated(): void {
    this.#fill();
    if (this.runner.running.every(({ stage }) => stage !== 'fetching')) this.#books.store.hurry();
  }

  /** Starting a download can report progress, and so call this again. */
  #fill(): void {
    if (this.#filling !== 'no') return void (this.#filling = 'again');
    try {
      do {
        this.#filling = 'yes';
        if (!this.#closed) unlessDamaged(() => this.#fillLanes());
      } while (this.#filling !== 'yes');
    } finally {
      this.#filling = 'no';
    }
  }

  #fillLanes(): void {
    for (const batch of this.batches) this.starter.fillBatch(batch);
    if (this.keepers.size === 0) return;
    const { queue, now } = this.lanes;
    const large = this.#fetching().filter((run) => run.large);
    if (large.length > this.#books.preferences.settings.downloadsAtOnce)
      this.#makeWait(large.filter((run) => run.overtaken));
    for (const run of large) run.overtaken = false;
    this.starter.fillFromStore(now, 'now');
    if (this.#timetable.mode !== 'stop') this.starter.fillFromStore(queue, 'queue');
  }

  #notice(entry: Entry): void {
    for (const batch of this.batches) {
      if (entry.removed || entry.lane !== 'foreground' || !isUnderway(entry.state)) batch.leave(entry.id);
      else if (entry.state === 'waiting' && batch.open.has(entry.id)) batch.join(entry.id);
    }
    if (failedOnDisk(entry) && this.keepers.size > 0 && !this.#closed) this.#diskWatch.start();
  }

  #resumeMended(ids: string[]): void {
    const { ledger } = this.#books;
    for (const entry of ids.map((id) => ledger.entry(id)))
      if (failedOnDisk(entry)) ledger.move(entry, 'resume');
  }
}
