import path from 'node:path';
import { Task } from '../../../src-shared/task/index.ts';
import { toFailure } from '../../../src-shared/contract/download-error.ts';
import type { Downloader } from '../protocols/downloader.ts';
import type { Entry } from '../store/entry.ts';
import { ignoringCorruption } from '../store/sql.ts';
import type { Progress, SavedFile } from '../protocols/protocol.ts';
import { CompletionProgram } from './completion-program.ts';
import type { Storage } from './jobs.ts';
import type { Lane } from './lane.ts';
import { NameOrder } from './name-order.ts';
import { nameFields } from './download-repository.ts';
import { isUnfinished } from './transitions.ts';
import { RunningDownload } from './running-download.ts';
import type { Seeder } from './seeder.ts';

/** A download that is being renamed to its final name is all but finished, so a stop waits this long for it. */
const SAVING_GRACE_MS = 1000;

/** Starts and stops downloads, and stores their progress and their outcome. The queue decides which and when. */
export class Runner {
  readonly #running = new Map<string, RunningDownload>();
  /** Paused downloads stay in memory to keep what they have learned, such as where a redirect led. */
  readonly #paused = new Map<string, RunningDownload>();
  readonly #storage: Storage;
  readonly #downloader: Downloader;
  readonly #seeder: Seeder;
  readonly #nameOrder: NameOrder;
  readonly #completionProgram: CompletionProgram;
  readonly #onSlotChange: () => void;

  constructor(storage: Storage, downloader: Downloader, seeder: Seeder, onSlotChange: () => void) {
    this.#storage = storage;
    this.#downloader = downloader;
    this.#seeder = seeder;
    this.#completionProgram = new CompletionProgram(storage);
    this.#nameOrder = new NameOrder(storage.repository, this.#running);
    this.#onSlotChange = onSlotChange;
  }

  get running(): RunningDownload[] {
    return [...this.#running.values()];
  }

  /** The download if it is running, or paused and still in memory. */
  find(id: string): RunningDownload | undefined {
    return this.findRunning(id) ?? this.#paused.get(id);
  }

  findRunning(id: string): RunningDownload | undefined {
    return this.#running.get(id);
  }

  runningIn(lane: Lane): RunningDownload[] {
    return this.running.filter((run) => run.lane === lane);
  }

  start(entry: Entry, lane: Lane): void {
    const paused = this.#paused.get(entry.id);
    this.#paused.delete(entry.id);
    // A paused download keeps the proxy variables that it started with, so with other ones it is started afresh.
    if (paused?.lane.environment === lane.environment) {
      this.#running.set(entry.id, paused);
      paused.resumeIn(lane);
      return;
    }
    paused?.handle.task.cancel();
    try {
      this.#track(
        new RunningDownload(this.#storage, this.#downloader, entry, lane, {
          onSlotChange: this.#onSlotChange,
          namesToLeave: (name) => this.#nameOrder.namesToLeave(entry.id, name),
        }),
      );
    } catch (error) {
      this.#fail(entry.id, error);
    }
  }

  /** Resolves once the checkpoint is saved. The caller sets the new state, unless the download ended meanwhile. */
  async stop(id: string, how: 'pause' | 'cancel'): Promise<void> {
    const run = this.find(id);
    if (!run) return;
    const { task } = run.handle;
    if (task.state === 'running' && run.progress?.activity.phase === 'saving') {
      const grace = Task.delay(SAVING_GRACE_MS);
      await Promise.race([task, grace]).catch(() => undefined);
      grace.cancel();
    }
    task[how]();
    await run.handle.stopped();
    this.#recordOutcome(run);
    this.#forget(run);
    if (task.state === 'paused') this.#paused.set(id, run);
  }

  async close(): Promise<void> {
    await Promise.all([...this.running, ...this.#paused.values()].map(({ id }) => this.stop(id, 'cancel')));
    await this.#completionProgram.close();
  }

  /**
   * Makes the running downloads drop their connections and open new ones, as they must after a change of proxy. A
   * download that cannot resume keeps its connection, since it would lose its bytes.
   */
  reconnect(): void {
    for (const { stage, progress, handle } of this.running) {
      const wouldLoseBytes = progress?.resumable === false && progress.activity.phase === 'receiving';
      if (stage === 'done' || wouldLoseBytes || handle.task.state !== 'running') continue;
      handle.task.pause();
      handle.task.resume();
    }
  }

  #track(run: RunningDownload): void {
    const { task } = run.handle;
    const onEnd = (): void => ignoringCorruption(() => this.#recordOutcome(run));
    const observe = (progress: Progress): void => {
      if (this.#running.get(run.id) !== run) return;
      ignoringCorruption(() => this.#storage.repository.report(run.id, progress));
      run.observe(progress);
    };
    this.#running.set(run.id, run);
    task.watch({ progress: observe, fulfilled: onEnd, rejected: onEnd });
  }

  #recordOutcome(run: RunningDownload): void {
    const { state, value, error } = run.handle.task;
    if (this.find(run.id) !== run || (state !== 'fulfilled' && state !== 'rejected')) return;
    this.#forget(run);
    if (value) this.#finish(run.id, value);
    else this.#fail(run.id, error);
    this.#onSlotChange();
  }

  #forget(run: RunningDownload): void {
    run.cancelStallTimer();
    if (this.#running.get(run.id) === run) this.#running.delete(run.id);
    this.#paused.delete(run.id);
  }

  #finish(id: string, saved: SavedFile): void {
    const { path: file, size, verified, wasKept = false, mismatch = null, seedOptions } = saved;
    const { store, repository } = this.#storage;
    const entry = repository.entry(id);
    const folder = path.dirname(file);
    const etag = entry.conditionalGet ? (store.checkpoint(id)?.validators.etag ?? null) : null;
    store.setCheckpoint(id, null);
    repository.transition(entry, 'finish', {
      ...nameFields(path.basename(file)),
      savedFolder: folder === entry.folder ? null : folder,
      size,
      received: size,
      verified,
      wasKept,
      mismatch,
      etag,
      folderIdentity: null,
      secret: null,
    });
    // `winch get` exits when its downloads are done, so they are not seeded.
    if (seedOptions && entry.lane !== 'foreground') this.#seeder.add(id, seedOptions);
    if (!wasKept) this.#completionProgram.run(entry, file);
  }

  #fail(id: string, error: unknown): void {
    const { store, repository } = this.#storage;
    const failure = toFailure(error);
    const entry = repository.entry(id);
    if (!isUnfinished(entry.state)) return;
    // After a checksum mismatch the part file has been set aside, so a retry starts from the first byte.
    const isMismatch = failure.code === 'checksum-mismatch';
    if (isMismatch) store.setCheckpoint(id, null);
    repository.log(id, { what: 'failed', failure });
    repository.transition(entry, 'fail', {
      failureCode: failure.code,
      failureDetail: failure.detail,
      received: isMismatch ? 0 : entry.received,
    });
  }
}
