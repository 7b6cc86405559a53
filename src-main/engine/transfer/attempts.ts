import type { Activity } from '../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { showsSequentialVolume } from '../files/disk-errors.ts';
import type { FolderNames } from '../files/folder-names.ts';
import type { Connection } from './connection.ts';
import { PartialDownload } from './partial-download.ts';
import type { FileVersion } from './consistency/file-version.ts';
import { Finisher } from './finisher.ts';
import type { Job, SavedFile, DownloadSettings } from '../protocols/protocol.ts';
import { Repair } from './consistency/repair.ts';
import { ConsistencyChecker } from './consistency/consistency-checker.ts';
import { asExpired, RefetchError, RestartError } from './errors.ts';
import { NotModifiedError, type Source } from '../protocols/source.ts';
import { Mirror } from './mirror.ts';
import { ConnectionGroup } from './connection-group.ts';
import { awaitTask } from './await-task.ts';
import { explainDiskFailure } from './disk-failure.ts';
import { judgeBeforeRequest, judgeByResponse, mayKeepExisting, type EarlyVerdict } from './existing-file.ts';
import { ResponseHold, type HeldResponse } from './response-hold.ts';
import { Takeover } from './takeover.ts';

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
  readonly #takeover: Takeover;
  #group: ConnectionGroup | undefined;
  #restarts = 0;
  /** Whether the latest attempt knew from its start that the volume takes only writes in order. */
  #wasSequential = false;

  constructor(job: Job, sources: Source[], names: FolderNames) {
    this.#job = job;
    this.#names = names;
    this.partial = new PartialDownload(job);
    this.mirrors = sources.map((source, rank) => new Mirror(source, rank));
    this.#checker = new ConsistencyChecker(job, this.partial, this.mirrors);
    this.#repair = new Repair(job.store, this.partial, this.mirrors, this.#checker);
    this.#takeover = new Takeover(job, this.partial, names);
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
      .catch(async (error: unknown) => {
        throw await explainDiskFailure(error, this.partial.folder, this.partial.partLength);
      })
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
    await partial.folder.confirmRecent();
    this.#wasSequential = partial.folder.isSequential;

    const finisher = new Finisher({
      job: this.#job,
      partial,
      names: this.#names,
      source: this.mirrors.find(({ dropped }) => !dropped)?.source,
      signal,
      report,
      repair: this.#repair,
    });
    // A checkpoint with a final path means that an earlier attempt stopped while renaming the finished file.
    if (partial.checkpoint?.finalPath) {
      const saved = await finisher.recover(partial.checkpoint, partial.checkpoint.finalPath);
      if (saved) return saved;
    }

    const link = this.mirrors[0]?.source.link ?? '';
    const verdict = this.#mayKeepExisting ? await judgeBeforeRequest(this.#job, link, signal) : {};
    if (verdict.kept) return verdict.kept;

    await partial.open();
    await this.#takeover.prepare(signal);
    signal.throwIfAborted();
    for (const mirror of this.mirrors) mirror.beginAttempt();
    this.#checker.beginAttempt();

    // A sample check that fails discards a mirror's bytes, which then have to be downloaded again.
    let isConsistent = false;
    while (!isConsistent) {
      const kept = partial.isComplete ? undefined : await this.#downloadMissingBytes(signal, report, verdict);
      if (kept) return kept;
      isConsistent = await awaitTask(signal, this.#checker.finalSampleCheck());
    }
    report({ phase: 'saving' });
    return finisher.finish(partial.version as FileVersion);
  }

  /** A download that has begun goes on, whatever has appeared in its folder since. */
  get #mayKeepExisting(): boolean {
    return mayKeepExisting(this.#job) && this.partial.version === undefined;
  }

  /** Resolves with a file in the folder, if the first response shows that it makes the download unnecessary. */
  async #downloadMissingBytes(
    signal: AbortSignal,
    report: (activity: Activity) => void,
    { condition }: EarlyVerdict,
  ): Promise<SavedFile | undefined> {
    const { partial, mirrors } = this;
    const mayKeep = this.#mayKeepExisting;
    const hold = new ResponseHold((response) => mayKeep || this.#takeover.isWanted(response));
    let nextCheckpointAt = performance.now() + CHECKPOINT_INTERVAL_MS;
    const group: ConnectionGroup = new ConnectionGroup({
      partial,
      mirrors,
      checker: this.#checker,
      settings: () => this.#settings(),
      // Piece hashes, where the download has them, show which bytes are wrong. A comparison only shows a difference.
      checksOverlap: this.#job.pieces === null,
      fetch(source, request, receiver) {
        const ifChanged = partial.version ? undefined : condition?.validators;
        return hold.fetch(source, { ...request, ifChanged }, receiver);
      },
      onUpdate(activity) {
        report(activity);
        if (performance.now() < nextCheckpointAt) return;
        nextCheckpointAt = performance.now() + CHECKPOINT_INTERVAL_MS;
        partial.saveCheckpoint().catch((error: unknown) => group.fail(error));
      },
    });
    this.#group = group;
    try {
      // Not `Task.race`, which would cancel the group once a response is held.
      const held = await awaitTask(signal, Task.from(Promise.race([hold.held, group.task])));
      if (held) {
        const version = partial.version as FileVersion;
        const kept = mayKeep ? await judgeByResponse(this.#job, version, signal) : undefined;
        if (kept) return kept;
        await this.#tryTakeover(group, held, signal);
        hold.release();
      }
      await awaitTask(signal, group.task);
      return undefined;
    } catch (error) {
      if (error instanceof NotModifiedError && condition) return condition.kept;
      // A queued write may fail after the connection has. It is then the error to report, since no retry can mend it.
      if (error instanceof DownloadError) await partial.throwIfWritesFail();
      const linkHasWorked = partial.version?.link === mirrors[0]?.source.link;
      throw error instanceof DownloadError && linkHasWorked ? asExpired(error) : error;
    } finally {
      group.task.cancel();
    }
  }

  /** Rejects with a RefetchError if the connections had to be closed. The next attempt starts from any bytes gained. */
  async #tryTakeover(group: ConnectionGroup, held: HeldResponse, signal: AbortSignal): Promise<void> {
    // The response may have taken minutes, in which the drive can have gone.
    await this.partial.folder.confirmRecent();
    const version = this.partial.version as FileVersion;
    let isClosed = false;
    const close = (): void => {
      isClosed = true;
      group.task.cancel();
    };
    await this.#takeover.run({ ...held, version, close }, signal);
    if (isClosed) throw new RefetchError();
  }

  #settings(): DownloadSettings {
    const settings = this.#job.settings();
    const needsOneConnection =
      this.#restarts >= RESTARTS_BEFORE_ONE_CONNECTION || this.partial.folder.isSequential;
    return needsOneConnection ? { ...settings, connections: 1 } : settings;
  }

  /** Returns the error with which to start the next attempt, after the volume has refused to seek. */
  #switchToSequentialWrites(): Error {
    // Writes were in order already, so the volume can neither continue nor read back an unfinished file.
    if (this.#wasSequential) return new RestartError('cannot-resume');
    this.partial.folder.markSequential();
    return new RefetchError();
  }

  /** Discards the downloaded bytes if the error makes them useless, and turns one restart too many into a failure. */
  async #cleanUpAndRethrow(cause: unknown): Promise<never> {
    const error = showsSequentialVolume(cause) ? this.#switchToSequentialWrites() : cause;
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
