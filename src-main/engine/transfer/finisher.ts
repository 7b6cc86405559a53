import fs from 'node:fs/promises';
import path from 'node:path';
import type { Activity } from '../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { decode, layersToUndo } from '../files/decoding.ts';
import { unlessMissing } from '../files/disk-errors.ts';
import type { FolderNames } from '../files/folder-names.ts';
import { prepareFolder, syncFolder } from '../files/folder.ts';
import { withSuffix } from '../files/names.ts';
import { PartFile } from '../files/part-file.ts';
import { decodedPathFor, discardPart } from '../files/part-path.ts';
import { platform, whenNotBusy } from '../files/platform.ts';
import { renameIfFree } from '../files/rename.ts';
import { spareTurn } from '../turns.ts';
import type { PartialDownload } from './partial-download.ts';
import type { FileVersion } from './consistency/file-version.ts';
import type { Job, Checkpoint, SavedFile } from '../protocols/protocol.ts';
import type { Repair } from './consistency/repair.ts';
import { badPieces, hasChecksum, type RunHashing } from './consistency/verification.ts';
import { awaitTask } from './await-task.ts';

/** Keeps bytes that failed their checksum from being taken for the file, or opened as its type. */
const MISMATCH_SUFFIX = '.mismatch';

export interface FinisherOptions {
  job: Job;
  partial: PartialDownload;
  names: FolderNames;
  signal: AbortSignal;
  report(activity: Activity): void;
  repair: Repair;
}

/** Takes a draft that holds every byte to its final name: proof first, then a note of intent, then the rename. */
export class Finisher {
  readonly #setup: FinisherOptions;

  constructor(setup: FinisherOptions) {
    this.#setup = setup;
  }

  async finish(version: FileVersion): Promise<SavedFile> {
    const { job, partial, signal } = this.#setup;
    const { part, whole } = partial;
    await partial.waitForCheckpoint();
    if (!(await part.holds(whole.end))) await partial.throwPartFileLost();
    await part.endAt(whole.end);
    await part.sync();
    // Hashing a large file takes a while, and a kill meanwhile should cost nothing.
    if (job.checksum || job.pieces || version.serverChecksum || version.encoding)
      await partial.saveCheckpoint();

    const bad = job.pieces ? await badPieces(part, whole.end, job.pieces, this.#run) : [];
    if (bad.length > 0) this.#setup.repair.refetchPieces(bad);
    // A server's digest is of the bytes as sent, and the user's checksum, which outranks it, is of the file.
    const digest = job.checksum ? null : version.serverChecksum;
    const isAsSent = bad.length === 0 && (!digest || (await hasChecksum(part, whole, digest, this.#run)));
    if (!isAsSent) return this.#setAside(part, version.name);
    if (!version.encoding) return this.#deliver(part, whole.end, version);

    const layers = whole.end > 0 ? await layersToUndo(part, version.encoding, version.name) : [];
    if (layers.length === 0) return this.#deliver(part, whole.end, { ...version, encoding: null });
    const decoded = PartFile.create(decodedPathFor(part.path), null);
    try {
      const size = await decode(part, whole.end, layers, decoded, signal);
      await Promise.all([decoded.flush(), decoded.sync()]);
      return await this.#deliver(decoded, size, { ...version, serverChecksum: null });
    } finally {
      await decoded.close();
      if (!partial.checkpoint?.finalPath) await unlessMissing(whenNotBusy(() => fs.unlink(decoded.path)));
    }
  }

  /** After a stop during the rename: the file if it has arrived, else undefined, with the draft ready to finish again. */
  async recover(checkpoint: Checkpoint, finalPath: string): Promise<SavedFile | undefined> {
    const { job, partial } = this.#setup;
    const productPath = checkpoint.encoding ? decodedPathFor(job.partPath) : job.partPath;
    const [product, final] = await Promise.all(
      [productPath, finalPath].map((file) => unlessMissing(fs.stat(file))),
    );
    const mayBeOurs = final?.size === checkpoint.size && (!product || product.ino === final.ino);
    if (mayBeOurs && (await this.#isProduct(finalPath, final.size, checkpoint))) {
      await discardPart(job.partPath);
      await syncFolder(path.dirname(finalPath));
      return { path: finalPath, size: final.size, verified: job.checksum ?? checkpoint.serverChecksum };
    }
    if (product && checkpoint.encoding) await whenNotBusy(() => fs.rename(productPath, job.partPath));
    await partial.save({ ...checkpoint, encoding: null, finalPath: null });
    partial.revertTo(partial.checkpoint);
    return undefined;
  }

  readonly #run: RunHashing = (hashing) => {
    const { signal, report } = this.#setup;
    return awaitTask(
      signal,
      hashing.onProgress((hashed) => report({ phase: 'verifying', hashed })),
    );
  };

  async #isProduct(file: string, size: number, checkpoint: Checkpoint): Promise<boolean> {
    const { checksum } = this.#setup.job;
    const found = await PartFile.open(file, checkpoint);
    try {
      return (
        !!found && (!checksum || (await hasChecksum(found, { start: 0, end: size }, checksum, this.#run)))
      );
    } finally {
      await found?.close();
    }
  }

  async #deliver(product: PartFile, size: number, version: FileVersion): Promise<SavedFile> {
    const { job, partial, signal } = this.#setup;
    const whole = { start: 0, end: size };
    if (job.size !== null && size !== job.size) {
      await partial.discard();
      throw new DownloadError('different-file', `${size} bytes instead of ${job.size}`);
    }
    if (job.checksum && !(await hasChecksum(product, whole, job.checksum, this.#run))) {
      return this.#setAside(product, version.name);
    }
    signal.throwIfAborted();
    const checkpoint = {
      ...version,
      size,
      written: size ? [whole] : [],
      fingerprint: product.fingerprint.describe(),
    };
    const finalPath = await this.#publish(product, version.name, job.exactName, (to) =>
      partial.save({ ...checkpoint, finalPath: to }),
    );
    return { path: finalPath, size, verified: job.checksum ?? version.serverChecksum };
  }

  async #setAside(product: PartFile, name: string): Promise<never> {
    await this.#setup.repair.refetchElsewhere();
    const keptAs = await this.#publish(product, withSuffix(name, MISMATCH_SUFFIX), false);
    await this.#setup.partial.discard();
    throw new DownloadError('checksum-mismatch', keptAs);
  }

  async #publish(
    product: PartFile,
    name: string,
    exact: boolean,
    announce?: (to: string) => Promise<void>,
  ): Promise<string> {
    const { job, names, partial, report } = this.#setup;
    report({ phase: 'saving' });
    const folder = job.folderFor(name);
    if (folder !== path.dirname(job.partPath)) await prepareFolder(folder);
    // A volume that has no place for the mark can still have the file.
    await platform.markFromInternet?.(product.path).catch(() => undefined);

    for (const refused: string[] = []; ;) {
      const reservation = await names.reserve(folder, name, exact, refused);
      const to = path.join(folder, reservation.name);
      let moved = false;
      try {
        await announce?.(to);
        // One commit lets many files go on at once.
        await spareTurn();
        // Windows cannot always rename an open file.
        await Promise.all([product.close(), partial.part.close()]);
        moved = await renameIfFree(product.path, to);
      } finally {
        await reservation.release(moved);
      }
      refused.push(reservation.name);
      if (!moved) continue;
      if (product.path !== job.partPath) await discardPart(job.partPath);
      await syncFolder(folder);
      return to;
    }
  }
}
