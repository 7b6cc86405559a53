import fs from 'node:fs/promises';
import path from 'node:path';
import type { Activity, Verification } from '../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { decode, encodingsToDecode } from '../files/decoding.ts';
import { unlessMissing } from '../files/disk-errors.ts';
import type { FolderNames } from '../files/folder-names.ts';
import { kindOf } from '../files/kind.ts';
import { syncFolder } from '../files/folder.ts';
import { withSuffix } from '../files/names.ts';
import { PartFile } from '../files/part-file.ts';
import { scratchPathFor, discardPart } from '../files/part-path.ts';
import { whenNotBusy } from '../files/platform.ts';
import type { PartialDownload } from './partial-download.ts';
import type { FileVersion } from './consistency/file-version.ts';
import type { Job, Checkpoint, SavedFile } from '../protocols/protocol.ts';
import type { Repair } from './consistency/repair.ts';
import { findBadPieces, matchesChecksum, type RunHashing } from './consistency/verification.ts';
import type { Source } from '../protocols/source.ts';
import { awaitTask } from './await-task.ts';
import { moveToFinalName, type FinalName } from './final-name.ts';

/** Keeps a download that failed its checksum from being mistaken for the real file, or opened as that file type. */
const MISMATCH_SUFFIX = '.mismatch';
/** Checksums are rarely published for smaller files, and the extra requests would slow a list of them. */
const MIN_BYTES_FOR_PUBLISHED_CHECKSUM = 8 * 1024 ** 2;

type Verdict = Pick<SavedFile, 'verified' | 'mismatch'>;

export interface FinisherOptions {
  job: Job;
  partial: PartialDownload;
  names: FolderNames;
  /** Where to look for a published checksum. */
  source: Source | undefined;
  signal: AbortSignal;
  report(activity: Activity): void;
  repair: Repair;
}

/**
 * Turns a complete part file into the finished download: verifies it, undoes any Content-Encoding, saves the final
 * path in the checkpoint, and only then renames the file. That order lets `recover` carry on after a crash.
 */
export class Finisher {
  readonly #options: FinisherOptions;

  constructor(options: FinisherOptions) {
    this.#options = options;
  }

  /** Rejects with a RefetchError if a hash failed and another download of the bad bytes may help. */
  async finish(version: FileVersion): Promise<SavedFile> {
    const { job, partial, signal, repair } = this.#options;
    const { part, whole } = partial;
    await partial.waitForCheckpoint();
    if (!(await part.isIntact(whole.end))) await partial.throwPartFileLost();
    await part.endAt(whole.end);
    await part.endWriting();
    // Hashing or decoding a large file takes a while, and a crash meanwhile should lose no progress.
    if (job.checksum || job.pieces || version.serverChecksum || version.encoding) {
      await partial.saveCheckpoint();
    }

    const corruptPieces = job.pieces
      ? await findBadPieces(part, whole.end, job.pieces, this.#runHashing)
      : [];
    if (corruptPieces.length > 0) {
      // This only returns when the pieces have been downloaded again too often.
      repair.refetchPieces(corruptPieces);
      return this.#handleChecksumMismatch(part, version.name);
    }
    // The server's checksum covers the bytes as sent. The user's checksum takes precedence, and covers the decoded file.
    const serverChecksum = job.checksum ? null : version.serverChecksum;
    if (serverChecksum && !(await matchesChecksum(part, whole, serverChecksum, this.#runHashing))) {
      return this.#handleChecksumMismatch(part, version.name);
    }
    if (!version.encoding) return this.#verifyAndSave(part, whole.end, version);

    const layers = whole.end > 0 ? await encodingsToDecode(part, version.encoding, version.name) : [];
    if (layers.length === 0) return this.#verifyAndSave(part, whole.end, { ...version, encoding: null });
    const decoded = PartFile.create(scratchPathFor(part.path), {
      size: null,
      isSequential: partial.folder.isSequential,
    });
    try {
      const size = await decode(part, whole.end, layers, decoded, signal);
      await decoded.endWriting();
      return await this.#verifyAndSave(decoded, size, { ...version, serverChecksum: null });
    } finally {
      await decoded.close();
      // Once the checkpoint has a final path it describes the decoded file, which `recover` will need.
      if (!partial.checkpoint?.finalPath) await unlessMissing(whenNotBusy(() => fs.unlink(decoded.path)));
    }
  }

  /**
   * Carries on after an attempt that stopped while renaming the file to `finalPath`. Returns the saved file if the
   * rename took place. Otherwise returns undefined, and leaves the partial download ready to be finished again.
   */
  async recover(checkpoint: Checkpoint, finalPath: string): Promise<SavedFile | undefined> {
    const { job, partial } = this.#options;
    const temporaryPath = checkpoint.encoding ? scratchPathFor(job.partPath) : job.partPath;
    const [temporary, final] = await Promise.all(
      [temporaryPath, finalPath].map((file) => unlessMissing(fs.stat(file))),
    );
    // A rename may be a hard link followed by an unlink, so both names can lead to the same file.
    const mayBeRenamed = final?.size === checkpoint.size && (!temporary || temporary.ino === final.ino);
    if (mayBeRenamed && (await this.#isDownloadedFile(finalPath, final.size, checkpoint))) {
      await discardPart(job.partPath);
      await syncFolder(path.dirname(finalPath));
      return { path: finalPath, size: final.size, verified: job.checksum ?? checkpoint.serverChecksum };
    }
    // The checkpoint describes the decoded file, so that file becomes the part file.
    if (temporary && checkpoint.encoding) await whenNotBusy(() => fs.rename(temporaryPath, job.partPath));
    await partial.save({ ...checkpoint, encoding: null, finalPath: null });
    partial.revertTo(partial.checkpoint);
    return undefined;
  }

  readonly #runHashing: RunHashing = (hashing) => {
    const { signal, report } = this.#options;
    const reporting = hashing.onProgress((hashed) => report({ phase: 'verifying', hashed }));
    return awaitTask(signal, reporting);
  };

  /** Whether the file matches the checkpoint's fingerprint, and the user's checksum if there is one. */
  async #isDownloadedFile(filePath: string, size: number, checkpoint: Checkpoint): Promise<boolean> {
    const { checksum } = this.#options.job;
    const file = await PartFile.open(filePath, checkpoint, { size, isReadOnly: true });
    if (!file) return false;
    try {
      if (!checksum) return true;
      return await matchesChecksum(file, { start: 0, end: size }, checksum, this.#runHashing);
    } finally {
      await file.close();
    }
  }

  /** Checks the file against the size and the checksum that the user gave, then gives it its final name. */
  async #verifyAndSave(file: PartFile, size: number, version: FileVersion): Promise<SavedFile> {
    const { job, partial, signal } = this.#options;
    const whole = { start: 0, end: size };
    if (job.size !== null && size !== job.size) {
      await partial.discard();
      throw new DownloadError('different-file', `${size} bytes instead of ${job.size}`);
    }
    if (job.checksum && !(await matchesChecksum(file, whole, job.checksum, this.#runHashing))) {
      return this.#handleChecksumMismatch(file, version.name);
    }
    const verified = job.checksum ?? version.serverChecksum;
    const verdict = verified ? { verified } : await this.#checkPublishedChecksum(file, size, version.name);
    signal.throwIfAborted();
    const checkpoint = {
      ...version,
      size,
      written: size > 0 ? [whole] : [],
      fingerprint: file.fingerprint.describe(),
    };
    const finalName: FinalName = {
      name: version.name,
      ifTaken: job.allowOverwrite ? 'replace' : job.exactName ? 'fail' : 'number',
      // A conditional request compares the file's time with the server's, so both must come from the server's clock.
      modified: job.remoteTime || job.conditionalGet ? version.validators.modified : null,
    };
    const savedPath = await this.#moveToFinalName(file, finalName, checkpoint);
    return { path: savedPath, size, ...verdict };
  }

  /** A published checksum may be out of date or belong to another build, so a mismatch is only reported. */
  async #checkPublishedChecksum(file: PartFile, size: number, name: string): Promise<Verdict> {
    const { job, partial, source, signal } = this.#options;
    const isWorthLooking =
      size >= MIN_BYTES_FOR_PUBLISHED_CHECKSUM && ['archive', 'program'].includes(kindOf(name));
    if (!isWorthLooking || !job.settings().findChecksums || !source?.findPublishedChecksum)
      return { verified: null };

    await partial.saveCheckpoint();
    const checksum = await awaitTask(signal, source.findPublishedChecksum());
    if (!checksum) return { verified: null };
    const published: Verification = { ...checksum, source: 'published' };
    const matches = await matchesChecksum(file, { start: 0, end: size }, checksum, this.#runHashing);
    return matches ? { verified: published } : { verified: null, mismatch: published };
  }

  /** Throws a RefetchError if another mirror is worth trying. Otherwise keeps the bytes under a marked name, and fails. */
  async #handleChecksumMismatch(file: PartFile, name: string): Promise<never> {
    const { partial, repair } = this.#options;
    await repair.refetchFromOtherMirrors();
    const keptAs = await this.#moveToFinalName(file, {
      name: withSuffix(name, MISMATCH_SUFFIX),
      ifTaken: 'number',
    });
    await partial.discard();
    throw new DownloadError('checksum-mismatch', keptAs);
  }

  /** With a `checkpoint`, that is saved with the final path before the file is renamed. */
  async #moveToFinalName(
    file: PartFile,
    finalName: FinalName,
    checkpoint?: Omit<Checkpoint, 'finalPath'>,
  ): Promise<string> {
    const { job, names, partial, report } = this.#options;
    report({ phase: 'saving' });
    const savedPath = await moveToFinalName(job, names, file.path, finalName, async (finalPath) => {
      if (checkpoint) await partial.save({ ...checkpoint, finalPath });
      // Windows cannot always rename an open file.
      await Promise.all([file.closeComplete(), partial.part.close()]);
    });
    // If the decoded file was moved, the encoded part file is still there.
    if (file.path !== job.partPath) await discardPart(job.partPath);
    return savedPath;
  }
}
