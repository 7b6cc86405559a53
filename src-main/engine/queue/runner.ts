import path from 'node:path';
import { Task } from '../../../src-shared/task/index.ts';
import { toFailure } from '../../../src-shared/contract/download-error.ts';
import type { Downloader } from '../protocols/registry.ts';
import { removeItem } from '../../../src-shared/remove-item.ts';
import type { Entry } from '../store/entry.ts';
import { isDamage } from '../store/sql.ts';
import type { Progress, SavedFile } from '../protocols/protocol.ts';
import type { Storage } from './jobs.ts';
import type { Lane } from './lane.ts';
import { named } from './download-repository.ts';
import { isUnfinished } from './transitions.ts';
import { RunningDownload } from './running-download.ts';

/** A file that is being given its name is as good as finished, so a stop waits this long for it. */
const LAST_MOMENT_MS = 1000;

/** For work that no caller waits on. The store reports damage itself, and the engine then starts again. */
export function unlessDamaged(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!isDamage(error)) throw error;
  }
}

/** Starts and stops transfers, and records how they end. */
export class Runner {
  /** Not a Map, whose outgrown tables would keep ended runs in memory until a full collection. */
  readonly running: RunningDownload[] = [];
  /** Paused transfers keep what they learned, such as where a redirect led. */
  readonly #paused = new Map<string, RunningDownload>();
  readonly #storage: Storage;
  readonly #onVacancy: () => void;

  constructor(storage: Storage, onVacancy: () => void) {
    this.#storage = storage;
    this.#onVacancy = onVacancy;
  }

  find(id: string): RunningDownload | undefined {
    return this.findRunning(id) ?? this.#paused.get(id);
  }

  findRunning(id: string): RunningDownload | undefined {
    return this.running.find((run) => run.id === id);
  }

  in(lane: Lane): RunningDownload[] {
    return this.running.filter((run) => run.lane === lane);
  }

  start(downloader: Downloader, entry: Entry, lane: Lane): void {
    const paused = this.#paused.get(entry.id);
    this.#paused.delete(entry.id);
    if (paused?.lane.environment === lane.environment) {
      this.running.push(paused);
      return paused.resumeIn(lane);
    }
    paused?.transfer.task.cancel();
    try {
      this.#follow(new RunningDownload(this.#storage, downloader, entry, lane, this.#onVacancy));
    } catch (error) {
      this.#fail(entry.id, error);
    }
  }

  /** Resolves once its progress is noted. Its state is left to the caller, unless it ended meanwhile. */
  async stop(id: string, how: 'pause' | 'cancel'): Promise<void> {
    const run = this.find(id);
    if (!run) return;
    const { task } = run.transfer;
    if (task.state === 'running' && run.progress?.activity.phase === 'saving') {
      const patience = Task.delay(LAST_MOMENT_MS);
      await Promise.race([task, patience]).catch(() => undefined);
      patience.cancel();
    }
    task[how]();
    await run.transfer.stopped();
    this.#conclude(run);
    this.#forget(run);
    if (task.state === 'paused') this.#paused.set(id, run);
  }

  async stopAll(): Promise<void> {
    await Promise.all([...this.running, ...this.#paused.values()].map(({ id }) => this.stop(id, 'cancel')));
  }

  /** They would go on with the settings that they began with. */
  dropPaused(): void {
    for (const run of this.#paused.values()) run.transfer.task.cancel();
    this.#paused.clear();
  }

  #follow(run: RunningDownload): void {
    const { task } = run.transfer;
    const conclude = (): void => unlessDamaged(() => this.#conclude(run));
    const observe = (progress: Progress): void => {
      if (!this.running.includes(run)) return;
      unlessDamaged(() => this.#storage.repository.report(run.id, progress));
      run.observe(progress);
    };
    this.running.push(run);
    task.watch({ progress: observe, fulfilled: conclude, rejected: conclude });
  }

  #conclude(run: RunningDownload): void {
    const { state, value, error } = run.transfer.task;
    if (this.find(run.id) !== run || (state !== 'fulfilled' && state !== 'rejected')) return;
    this.#forget(run);
    if (value) this.#finish(run.id, value);
    else this.#fail(run.id, error);
    this.#onVacancy();
  }

  #forget(run: RunningDownload): void {
    run.settleDown();
    removeItem(this.running, run);
    this.#paused.delete(run.id);
  }

  #finish(id: string, { path: file, size, verified }: SavedFile): void {
    const { store, repository } = this.#storage;
    const entry = repository.entry(id);
    const folder = path.dirname(file);
    store.setCheckpoint(id, null);
    repository.transition(entry, 'finish', {
      ...named(path.basename(file)),
      savedFolder: folder === entry.folder ? null : folder,
      size,
      received: size,
      verified,
      secret: null,
    });
  }

  #fail(id: string, error: unknown): void {
    const { store, repository } = this.#storage;
    const failure = toFailure(error);
    const entry = repository.entry(id);
    if (!isUnfinished(entry.state)) return;
    const spoiled = failure.code === 'checksum-mismatch';
    if (spoiled) store.setCheckpoint(id, null);
    repository.log(id, { what: 'failed', failure });
    repository.transition(entry, 'fail', {
      failureCode: failure.code,
      failureDetail: failure.detail,
      received: spoiled ? 0 : entry.received,
    });
  }
}
