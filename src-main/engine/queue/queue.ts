import type { Environment } from '../../../src-shared/contract/request.ts';
import type { DownloaderOptions } from '../protocols/registry.ts';
import { currentEnvironment } from '../network/environment.ts';
import type { Entry } from '../store/entry.ts';
import { SpeedLimit } from '../network/speed-limit.ts';
import { DiskWatch, failedOnDisk } from './disk-watch.ts';
import { DownloadLocks } from './download-locks.ts';
import type { Storage } from './jobs.ts';
import { ForegroundLane, Lane } from './lane.ts';
import { isWaitingOrActive } from './transitions.ts';
import { moveToFront } from './order.ts';
import type { RunningDownload } from './running-download.ts';
import { Runner, unlessDamaged } from './runner.ts';
import { Starter } from './starter.ts';
import { Scheduler } from './scheduler.ts';

/** Decides which download runs when. */
export class Queue {
  readonly locks = new DownloadLocks(() => this.update());
  readonly runner: Runner;
  readonly starter: Starter;
  readonly foregroundLanes = new Set<ForegroundLane>();
  /** The sessions that asked for the queue to run. */
  readonly clients = new Set<unknown>();
  readonly #storage: Storage;
  readonly #scheduler: Scheduler;
  readonly #diskWatch: DiskWatch;
  readonly #overallLimit = new SpeedLimit(null);
  readonly #hoursLimit = new SpeedLimit(null);
  #lanes: { queue: Lane; now: Lane } | undefined;
  #filling: 'no' | 'yes' | 'again' = 'no';
  #closed = false;

  constructor(storage: Storage, options: DownloaderOptions) {
    this.#storage = storage;
    this.runner = new Runner(storage, () => this.#vacated());
    this.starter = new Starter(storage, this.runner, this.locks, options);
    this.#scheduler = new Scheduler(storage, () => this.update());
    this.#diskWatch = new DiskWatch(storage, (ids) =>
      this.locks.withLock(ids, () => this.#resumeMended(ids)),
    );
    storage.repository.listeners.add(({ entry, listChanged }) => entry && listChanged && this.#notice(entry));
  }

  get lanes(): { queue: Lane; now: Lane } {
    if (this.#lanes) return this.#lanes;
    const [limits, environment] = [[this.#overallLimit, this.#hoursLimit], currentEnvironment()];
    return (this.#lanes = { queue: new Lane(limits, environment), now: new Lane(limits, environment) });
  }

  /** The overall limit in force. */
  get limit(): number | null {
    const least = Math.min(
      this.#storage.preferences.settings.limit ?? Infinity,
      this.#hoursLimit.rate ?? Infinity,
    );
    return least < Infinity ? least : null;
  }

  openForegroundLane(limit: number | null, environment: Environment): ForegroundLane {
    const batch = new ForegroundLane([this.#overallLimit, new SpeedLimit(limit)], environment);
    this.foregroundLanes.add(batch);
    return batch;
  }

  foregroundLaneOf(id: string): ForegroundLane | undefined {
    return [...this.foregroundLanes].find((batch) => batch.open.has(id));
  }

  /** Brings what runs in line with the settings, the clock and the list. */
  update(): void {
    if (this.#closed) return;
    unlessDamaged(() => {
      const { repository, preferences } = this.#storage;
      const runs = this.clients.size > 0;
      const limit = this.limit;
      repository.setWait(runs ? this.#scheduler.consult() : { reason: 'app-closed' });
      this.#overallLimit.rate = preferences.settings.limit;
      this.#hoursLimit.rate =
        runs && this.#scheduler.mode === 'lower' ? preferences.settings.lowerLimit : null;
      if (this.limit !== limit) repository.broadcast({});
      if (runs) this.#diskWatch.start();
      else this.#stopTimers();
      if (runs && this.#scheduler.mode === 'stop') this.#makeWait(this.runner.in(this.lanes.queue));
      this.#fill();
    });
  }

  /** After `downloadsAtOnce` was lowered, the latest to start make way. */
  shrink(): void {
    this.#makeWait(this.#fetching().slice(this.#storage.preferences.settings.downloadsAtOnce));
  }

  /** When the last session that wanted the queue to run has gone, its downloads wait. */
  async removeClient(client: unknown): Promise<void> {
    if (!this.clients.delete(client) || this.clients.size > 0) return;
    this.update();
    await this.#requeue([...this.runner.in(this.lanes.now), ...this.runner.in(this.lanes.queue)]);
  }

  /** Stops them, and leaves them first in the queue. */
  #requeue(runs: RunningDownload[]): Promise<void> {
    const { repository } = this.#storage;
    const ids = runs.map(({ id }) => id);
    return this.locks.withLock(ids, async () => {
      await Promise.all(ids.map((id) => this.runner.stop(id, 'pause')));
      const active = ids.map((id) => repository.entry(id)).filter(({ state }) => state === 'active');
      moveToFront(
        this.#storage,
        active.map((entry) => repository.transition(entry, 'requeue').id),
      );
    });
  }

  /** What was running stays recorded as active, so that the next start treats a quit and a kill alike. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#stopTimers();
    await this.runner.stopAll().catch(() => undefined);
    await this.locks.released();
    this.starter.downloader?.close();
  }

  #stopTimers(): void {
    this.#scheduler.stop();
    this.#diskWatch.stop();
  }

  #fetching(): RunningDownload[] {
    return this.runner.in(this.lanes.queue).filter(({ stage }) => stage === 'fetching');
  }

  /** Spares those that would lose their bytes, or are nearly done. */
  #makeWait(runs: RunningDownload[]): void {
    const stoppable = runs.filter(
      (run) => run.stage !== 'done' && run.progress?.resumable !== false && !this.locks.has(run.id),
    );
    // It fails only on damage, after which the engine starts again.
    if (stoppable.length > 0) this.#requeue(stoppable).catch(() => undefined);
  }

  #vacated(): void {
    this.#fill();
    if (this.runner.running.every(({ stage }) => stage !== 'fetching')) this.#storage.store.hurry();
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
    for (const batch of this.foregroundLanes) this.starter.fillForegroundLane(batch);
    if (this.clients.size === 0) return;
    const { queue, now } = this.lanes;
    const large = this.#fetching().filter((run) => run.large);
    if (large.length > this.#storage.preferences.settings.downloadsAtOnce)
      this.#makeWait(large.filter((run) => run.overtaken));
    for (const run of large) run.overtaken = false;
    this.starter.fillFromStore(now, 'now');
    if (this.#scheduler.mode !== 'stop') this.starter.fillFromStore(queue, 'queue');
  }

  #notice(entry: Entry): void {
    for (const batch of this.foregroundLanes) {
      if (entry.removed || entry.lane !== 'foreground' || !isWaitingOrActive(entry.state))
        batch.leave(entry.id);
      else if (entry.state === 'waiting' && batch.open.has(entry.id)) batch.join(entry.id);
    }
    if (failedOnDisk(entry) && this.clients.size > 0 && !this.#closed) this.#diskWatch.start();
  }

  #resumeMended(ids: string[]): void {
    const { repository } = this.#storage;
    for (const entry of ids.map((id) => repository.entry(id)))
      if (failedOnDisk(entry)) repository.transition(entry, 'resume');
  }
}
