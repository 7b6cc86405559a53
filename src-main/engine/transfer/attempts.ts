import path from 'node:path';
import type { Activity } from '../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { asDiskError } from '../files/disk-errors.ts';
import type { FolderNames } from '../files/folder-names.ts';
import type { Connection } from './connection.ts';
import { PartialDownload } from './partial-download.ts';
import type { FileVersion } from './consistency/file-version.ts';
import { Finisher } from './finisher.ts';
import type { Job, SavedFile, DownloadSettings } from '../protocols/protocol.ts';
import { Repair } from './consistency/repair.ts';
import { ConsistencyChecker } from './consistency/consistency-checker.ts';
import { asExpired, RestartError } from './errors.ts';
import type { Source } from '../protocols/source.ts';
import { Mirror } from './mirror.ts';
import { ConnectionGroup } from './connection-group.ts';
import { awaitTask } from './await-task.ts';

/** With the time that a sync takes, a kill costs about a second of transfer. */
const CHECKPOINT_EVERY_MS = 750;
/** A file that differs each time is made for each request, and only one connection can fetch it whole. */
const RESTARTS_BEFORE_ONE_CONNECTION = 3;
const MOST_RESTARTS = 6;

/** Runs one attempt at a time, from the note to the final name, and keeps what must outlast each. */
export class Attempts {
  readonly partial: PartialDownload;
  readonly mirrors: Mirror[];
  /** Resolves when the last attempt has noted its progress and let go of the file. */
  idle: Promise<unknown> = Promise.resolve();
  readonly #job: Job;
  readonly #names: FolderNames;
  readonly #checker: ConsistencyChecker;
  readonly #repair: Repair;
  #group: ConnectionGroup | undefined;
  #restarts = 0;

  constructor(job: Job, sources: Source[], names: FolderNames) {
    this.#job = job;
    this.#names = names;
    this.partial = new PartialDownload(job);
    this.mirrors = sources.map((source, rank) => new Mirror(source, rank));
    this.#checker = new ConsistencyChecker(job, this.partial, this.mirrors);
    this.#repair = new Repair(job.store, this.partial, this.mirrors, this.#checker);
  }

  get connections(): Connection[] {
    return this.#group?.connections ?? [];
  }

  get hasEverResponded(): boolean {
    return this.#job.checkpoint !== null || this.mirrors.some(({ responseCount }) => responseCount > 0);
  }

  /** Rejects with a DownloadError, or with a Restart or Refetch that the next attempt will carry out. */
  run(signal: AbortSignal, report: (activity: Activity) => void): Promise<SavedFile> {
    const attempt = this.idle
      .then(() => this.#attempt(signal, report))
      .catch((error: unknown) => this.#clearUpAfter(error))
      .catch((error: unknown) => Promise.reject(asDiskError(error, path.dirname(this.#job.partPath))))
      .finally(() => this.partial.close());
    this.idle = attempt.catch(() => undefined);
    return attempt;
  }

  /** After a pause, sources that had been given up may have recovered. */
  restoreDroppedMirrors(): void {
    for (const mirror of this.mirrors) if (!mirror.failedChecksum) mirror.dropped = undefined;
  }

  async #attempt(signal: AbortSignal, report: (activity: Activity) => void): Promise<SavedFile> {
    const { partial } = this;
    signal.throwIfAborted();

    const finisher = new Finisher({
      job: this.#job,
      partial,
      names: this.#names,
      signal,
      report,
      repair: this.#repair,
    });
    const arrived =
      partial.checkpoint?.finalPath &&
      (await finisher.recover(partial.checkpoint, partial.checkpoint.finalPath));
    if (arrived) return arrived;

    await partial.open();
    signal.throwIfAborted();
    for (const mirror of this.mirrors) mirror.beginAttempt();
    this.#checker.beginAttempt();
    do if (!partial.isComplete) await this.#fill(signal, report);
    while (!(await awaitTask(signal, this.#checker.finalSampleCheck())));
    report({ phase: 'saving' });
    return finisher.finish(partial.version as FileVersion);
  }

  async #fill(signal: AbortSignal, report: (activity: Activity) => void): Promise<void> {
    const { partial, mirrors } = this;
    let checkpointAt = performance.now() + CHECKPOINT_EVERY_MS;
    const group: ConnectionGroup = (this.#group = new ConnectionGroup({
      partial,
      mirrors,
      checker: this.#checker,
      settings: () => this.#settings(),
      checksOverlap: this.#job.pieces === null,
      reviewed(hasResponse) {
        report({ phase: hasResponse ? 'receiving' : 'connecting' });
        if (performance.now() < checkpointAt) return;
        checkpointAt = performance.now() + CHECKPOINT_EVERY_MS;
        partial.saveCheckpoint().catch((error: unknown) => group.fail(error));
      },
    }));
    try {
      await awaitTask(signal, group.task);
    } catch (error) {
      const hasWorked = partial.version?.link === mirrors[0]?.source.link;
      throw error instanceof DownloadError && hasWorked ? asExpired(error) : error;
    }
  }

  #settings(): DownloadSettings {
    const settings = this.#job.settings();
    return this.#restarts < RESTARTS_BEFORE_ONE_CONNECTION ? settings : { ...settings, connections: 1 };
  }

  async #clearUpAfter(error: unknown): Promise<never> {
    const isUndecodable =
      error instanceof DownloadError && ['bad-encoding', 'expands-too-far'].includes(error.code);
    if (error instanceof RestartError || isUndecodable) await this.partial.discard();
    if (!(error instanceof RestartError)) throw error;

    if (++this.#restarts > MOST_RESTARTS) {
      if (error.because === 'file-changed')
        throw new DownloadError('file-keeps-changing', `${this.#restarts} times`);
      throw new DownloadError('disk-error', `something else keeps changing ${this.#job.partPath}`);
    }
    this.#job.store.log({ what: 'restarted', because: error.because });
    this.restoreDroppedMirrors();
    throw error;
  }
}
