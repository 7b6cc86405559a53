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

/** Together with the time that a sync takes, this makes a crash cost about a second of transfer. */
const CHECKPOINT_INTERVAL_MS = 750;
/** A file that keeps changing is probably generated for each request, so only one connection can fetch it whole. */
const RESTARTS_BEFORE_ONE_CONNECTION = 3;
/** Without a limit, a file that never stops changing would be downloaded for ever. */
const MAX_RESTARTS = 6;

/**
 * Runs the attempts of one download, one at a time, and keeps the state that they share. An attempt opens the part
 * file at the last checkpoint, downloads the missing bytes, verifies the file and gives it its final name.
 */
export class Attempts {
  readonly partial: PartialDownload;
  readonly mirrors: Mirror[];
  /** Resolves when the latest attempt has saved its checkpoint and closed the part file. Never rejects. */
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

  /** Whether any server has responded to this download. A stored checkpoint shows that one did in an earlier run. */
  get hasEverResponded(): boolean {
    return this.#job.checkpoint !== null || this.mirrors.some(({ responseCount }) => responseCount > 0);
  }

  /**
   * Starts an attempt as soon as the previous attempt has closed the part file. Rejects with a DownloadError, or with
   * a RestartError or RefetchError, after which the caller should run another attempt at once.
   */
  run(signal: AbortSignal, report: (activity: Activity) => void): Promise<SavedFile> {
    const attempt = this.idle
      .then(() => this.#attempt(signal, report))
      .catch((error: unknown) => this.#cleanUpAndRethrow(error))
      .catch((error: unknown) => Promise.reject(asDiskError(error, path.dirname(this.#job.partPath))))
      .finally(() => this.partial.close());
    this.idle = attempt.catch(() => undefined);
    return attempt;
  }

  /** Gives dropped mirrors another chance, as they may have recovered. Those that sent corrupt bytes stay dropped. */
  restoreDroppedMirrors(): void {
    for (const mirror of this.mirrors) {
      if (!mirror.failedChecksum) mirror.dropped = undefined;
    }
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
    // A checkpoint with a final path means that an earlier attempt stopped while renaming the finished file.
    if (partial.checkpoint?.finalPath) {
      const saved = await finisher.recover(partial.checkpoint, partial.checkpoint.finalPath);
      if (saved) return saved;
    }

    await partial.open();
    signal.throwIfAborted();
    for (const mirror of this.mirrors) mirror.beginAttempt();
    this.#checker.beginAttempt();

    // A sample check that fails discards a mirror's bytes, which then have to be downloaded again.
    let isConsistent = false;
    while (!isConsistent) {
      if (!partial.isComplete) await this.#downloadMissingBytes(signal, report);
      isConsistent = await awaitTask(signal, this.#checker.finalSampleCheck());
    }
    report({ phase: 'saving' });
    return finisher.finish(partial.version as FileVersion);
  }

  async #downloadMissingBytes(signal: AbortSignal, report: (activity: Activity) => void): Promise<void> {
    const { partial, mirrors } = this;
    let nextCheckpointAt = performance.now() + CHECKPOINT_INTERVAL_MS;
    const group: ConnectionGroup = new ConnectionGroup({
      partial,
      mirrors,
      checker: this.#checker,
      settings: () => this.#settings(),
      // Piece hashes, where the download has them, show which bytes are wrong. A comparison only shows a difference.
      checksOverlap: this.#job.pieces === null,
      onUpdate(hasResponse) {
        report({ phase: hasResponse ? 'receiving' : 'connecting' });
        if (performance.now() < nextCheckpointAt) return;
        nextCheckpointAt = performance.now() + CHECKPOINT_INTERVAL_MS;
        partial.saveCheckpoint().catch((error: unknown) => group.fail(error));
      },
    });
    this.#group = group;
    try {
      await awaitTask(signal, group.task);
    } catch (error) {
      const linkHasWorked = partial.version?.link === mirrors[0]?.source.link;
      throw error instanceof DownloadError && linkHasWorked ? asExpired(error) : error;
    }
  }

  #settings(): DownloadSettings {
    const settings = this.#job.settings();
    return this.#restarts < RESTARTS_BEFORE_ONE_CONNECTION ? settings : { ...settings, connections: 1 };
  }

  /** Discards the downloaded bytes if the error makes them useless, and turns one restart too many into a failure. */
  async #cleanUpAndRethrow(error: unknown): Promise<never> {
    const isUndecodable =
      error instanceof DownloadError && ['bad-encoding', 'expands-too-far'].includes(error.code);
    if (error instanceof RestartError || isUndecodable) await this.partial.discard();
    if (!(error instanceof RestartError)) throw error;

    this.#restarts++;
    if (this.#restarts > MAX_RESTARTS) {
      if (error.because === 'file-changed') {
        throw new DownloadError('file-keeps-changing', `${this.#restarts} times`);
      }
      throw new DownloadError('disk-error', `something else keeps changing ${this.#job.partPath}`);
    }
    this.#job.store.log({ what: 'restarted', because: error.because });
    this.restoreDroppedMirrors();
    throw error;
  }
}
