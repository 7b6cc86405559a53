import type { Environment } from '../../../src-shared/contract/request.ts';
import { Downloader } from '../protocols/downloader.ts';
import type { DownloaderOptions } from '../protocols/protocol.ts';
import { currentEnvironment } from '../network/environment.ts';
import type { Entry } from '../store/entry.ts';
import { ignoringCorruption } from '../store/sql.ts';
import { SpeedLimit } from '../network/speed-limit.ts';
import { DiskWatch, failedOnDisk } from './disk-watch.ts';
import { DownloadLocks } from './download-locks.ts';
import type { Storage } from './jobs.ts';
import { ForegroundLane, Lane } from './lane.ts';
import { isWaitingOrActive } from './transitions.ts';
import { moveToFront } from './order.ts';
import type { RunningDownload } from './running-download.ts';
import { Runner } from './runner.ts';
import { Seeder } from './seeder.ts';
import { Starter } from './starter.ts';
import { Scheduler } from './scheduler.ts';

/**
 * Decides which download runs when, from the settings, the schedule and the order of the list. Downloads run in lanes:
 * see `lane.ts`.
 */
export class Queue {
  readonly locks = new DownloadLocks(() => this.update());
  readonly downloader: Downloader;
  readonly runner: Runner;
  readonly seeder: Seeder;
  readonly lanes: { queue: Lane; now: Lane };
  readonly foregroundLanes = new Set<ForegroundLane>();
  /** The sessions that asked for the queue to run, such as the app's. Without any, only `winch get` downloads. */
  readonly clients = new Set<unknown>();
  readonly #storage: Storage;
  readonly #starter: Starter;
  readonly #scheduler: Scheduler;
  readonly #diskWatch: DiskWatch;
  readonly #overallLimit = new SpeedLimit(null);
  /** The lower limit that applies during some hours of the weekly schedule. */
  readonly #hoursLimit = new SpeedLimit(null);
  #isFilling = false;
  #needsFilling = false;
  #closed = false;

  constructor(storage: Storage, options: DownloaderOptions) {
    this.#storage = storage;
    this.downloader = new Downloader(options);
    this.seeder = new Seeder(storage, this.downloader);
    this.runner = new Runner(storage, this.downloader, this.seeder, () => this.#onSlotChange());
    this.#starter = new Starter(storage, this.runner, this.locks);
    const limits = [this.#overallLimit, this.#hoursLimit];
    const environment = currentEnvironment();
    this.lanes = { queue: new Lane(limits, environment), now: new Lane(limits, environment) };
    this.#scheduler = new Scheduler(storage, () => this.update());
    this.#diskWatch = new DiskWatch(storage, (ids) =>
      this.locks.withLock(ids, () => this.#resumeAfterDiskFailure(ids)),
    );
    storage.repository.listeners.add(({ entry, listChanged }) => {
      if (entry && listChanged) this.#onEntryChanged(entry);
    });
  }

  /** The overall speed limit in force, in bytes a second. */
  get limit(): number | null {
    const least = Math.min(
      this.#storage.preferences.settings.limit ?? Infinity,
      this.#hoursLimit.rate ?? Infinity,
    );
    return least < Infinity ? least : null;
  }

  openForegroundLane(limit: number | null, environment: Environment): ForegroundLane {
    const lane = new ForegroundLane([this.#overallLimit, new SpeedLimit(limit)], environment);
    this.foregroundLanes.add(lane);
    return lane;
  }

  foregroundLaneOf(id: string): ForegroundLane | undefined {
    return [...this.foregroundLanes].find((lane) => lane.unfinished.has(id));
  }

  networkChanged(): void {
    this.downloader.networkChanged();
  }

  /** Call it after a change to the settings that decide how connections are made, such as the proxy. */
  reconnect(): void {
    this.#applySharing();
    this.runner.reconnect();
    this.seeder.stopAll();
  }

  /** Starts and stops downloads to match the settings, the schedule and the list. Call it after any of them changes. */
  update(): void {
    if (this.#closed) return;
    ignoringCorruption(() => {
      const { repository, preferences } = this.#storage;
      const isRunning = this.clients.size > 0;
      const previousLimit = this.limit;
      repository.setWait(isRunning ? this.#scheduler.update() : { reason: 'app-closed' });
      this.#overallLimit.rate = preferences.settings.limit;
      this.#hoursLimit.rate =
        isRunning && this.#scheduler.mode === 'lower' ? preferences.settings.lowerLimit : null;
      if (this.limit !== previousLimit) repository.broadcast({});
      if (isRunning) this.#diskWatch.start();
      else this.#stopTimers();
      if (isRunning && this.#scheduler.mode === 'stop')
        this.#requeueIfSafe(this.runner.runningIn(this.lanes.queue));
      this.#applySharing();
      this.seeder.update(isRunning && this.#scheduler.mode !== 'stop');
      this.#fill();
    });
  }

  /** Call it after `downloadsAtOnce` was lowered. The downloads that started last go back to waiting. */
  shrink(): void {
    this.#requeueIfSafe(this.#fetching().slice(this.#storage.preferences.settings.downloadsAtOnce));
  }

  /** When the last session that asked for the queue to run has closed, the queue's downloads go back to waiting. */
  async removeClient(client: unknown): Promise<void> {
    if (!this.clients.delete(client) || this.clients.size > 0) return;
    this.update();
    await this.#requeue([
      ...this.runner.runningIn(this.lanes.now),
      ...this.runner.runningIn(this.lanes.queue),
    ]);
  }

  /** Stops the downloads, and puts them at the front of the queue. */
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

  /** Running downloads stay stored as active, so that the next engine recovers from a quit and a kill in the same way. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#stopTimers();
    await Promise.allSettled([this.runner.close(), this.seeder.close()]);
    await this.locks.released();
    this.downloader.close();
  }

  #applySharing(): void {
    const { uploadLimit, portMapping } = this.#storage.preferences.settings;
    this.downloader.sharing.uploadLimit.rate = uploadLimit;
    this.downloader.sharing.portMapping = portMapping;
  }

  #stopTimers(): void {
    this.#scheduler.stop();
    this.#diskWatch.stop();
  }

  #fetching(): RunningDownload[] {
    return this.runner.runningIn(this.lanes.queue).filter(({ stage }) => stage === 'fetching');
  }

  /** Requeues the downloads, except those that cannot resume, are being saved, or are being changed by a command. */
  #requeueIfSafe(runs: RunningDownload[]): void {
    const stoppable = runs.filter(
      (run) => run.stage !== 'done' && run.progress?.resumable !== false && !this.locks.has(run.id),
    );
    // Requeueing fails only if the database is corrupt, and the engine then restarts from a backup.
    if (stoppable.length > 0) this.#requeue(stoppable).catch(() => undefined);
  }

  #onSlotChange(): void {
    this.#fill();
    // With nothing left to fetch, no more changes are coming that the next commit should wait for.
    if (this.runner.running.every(({ stage }) => stage !== 'fetching'))
      this.#storage.store.stopThrottlingCommits();
  }

  /** Starting a download can report progress and so call this method again. Such a call only asks for another round. */
  #fill(): void {
    this.#needsFilling = true;
    if (this.#isFilling) return;
    this.#isFilling = true;
    try {
      while (this.#needsFilling && !this.#closed) {
        this.#needsFilling = false;
        ignoringCorruption(() => this.#fillLanes());
      }
    } finally {
      this.#isFilling = false;
    }
  }

  #fillLanes(): void {
    for (const lane of this.foregroundLanes) this.#starter.fillForegroundLane(lane);
    if (this.clients.size === 0) return;
    const { queue, now } = this.lanes;
    // A download that recovers from a stall waits again if its slot has gone to another download meanwhile.
    const { downloadsAtOnce, automaticAtOnce } = this.#storage.preferences.settings;
    const inSlots = this.#fetching().filter((run) => run.large || !automaticAtOnce);
    if (inSlots.length > downloadsAtOnce) this.#requeueIfSafe(inSlots.filter((run) => run.hasRecovered));
    for (const run of inSlots) run.hasRecovered = false;
    this.#starter.fillFromStore(now, 'now');
    if (this.#scheduler.mode !== 'stop') this.#starter.fillFromStore(queue, 'queue');
  }

  #onEntryChanged(entry: Entry): void {
    for (const lane of this.foregroundLanes) {
      if (entry.removed || entry.lane !== 'foreground' || !isWaitingOrActive(entry.state))
        lane.leave(entry.id);
      else if (entry.state === 'waiting' && lane.unfinished.has(entry.id)) lane.join(entry.id);
    }
    if (failedOnDisk(entry) && this.clients.size > 0 && !this.#closed) this.#diskWatch.start();
  }

  #resumeAfterDiskFailure(ids: string[]): void {
    const { repository } = this.#storage;
    for (const entry of ids.map((id) => repository.entry(id)))
      if (failedOnDisk(entry)) repository.transition(entry, 'resume');
  }
}
