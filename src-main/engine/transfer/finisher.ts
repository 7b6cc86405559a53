import fs from 'node:fs/promises';
import path from 'node:path';
import type { Activity } from '../../../src-shared/contract/download.ts';
import { DownloadError } from '../download-error.ts';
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
import type { Draft } from './draft.ts';
import type { Edition } from './edition.ts';
import type { Job, Note, Saved } from './job.ts';
import type { Mending } from './mending.ts';
import { badPieces, hasChecksum, type RunHashing } from './proving.ts';
import { under } from './under.ts';

/** Keeps bytes that failed their checksum from being taken for the file, or opened as its type. */
const MISMATCH_SUFFIX = '.mismatch';

export interface FinisherSetup {
  job: Job;
  draft: Draft;
  names: FolderNames;
  signal: AbortSignal;
  report(activity: Activity): void;
  mending: Mending;
}

/** Takes a draft that holds every byte to its final name: proof first, then a note of intent, then the rename. */
export class Finisher {
  readonly #setup: FinisherSetup;

  constructor(setup: FinisherSetup) {
    this.#setup = setup;
  }

  async finish(edition: Edition): Promise<Saved> {
    const { job, draft, signal } = this.#setup;
    const { part, whole } = draft;
    await draft.quiesce();
    if (!(await part.holds(whole.end))) await draft.partIsLost();
    await part.endAt(whole.end);
    await part.sync();
    // Hashing a large file takes a while, and a kill meanwhile should cost nothing.
    if (job.checksum || job.pieces || edition.serverChecksum || edition.encoding) await draft.checkpoint();

    const bad = job.pieces ? await badPieces(part, whole.end, job.pieces, this.#run) : [];
    if (bad.length > 0) this.#setup.mending.refetchPieces(bad);
    // A server's digest is of the bytes as sent, and the user's checksum, which outranks it, is of the file.
    const digest = job.checksum ? null : edition.serverChecksum;
    const isAsSent = bad.length === 0 && (!digest || (await hasChecksum(part, whole, digest, this.#run)));
    if (!isAsSent) return this.#setAside(part, edition.name);
    if (!edition.encoding) return this.#deliver(part, whole.end, edition);

    const layers = whole.end > 0 ? await layersToUndo(part, edition.encoding, edition.name) : [];
    if (layers.length === 0) return this.#deliver(part, whole.end, { ...edition, encoding: null });
    const decoded = PartFile.create(decodedPathFor(part.path), null);
    try {
      const size = await decode(part, whole.end, layers, decoded, signal);
      await Promise.all([decoded.flush(), decoded.sync()]);
      return await this.#deliver(decoded, size, { ...edition, serverChecksum: null });
    } finally {
      await decoded.close();
      if (!draft.note?.finalPath) await unlessMissing(whenNotBusy(() => fs.unlink(decoded.path)));
    }
  }

  /** After a stop during the rename: the file if it has arrived, else undefined, with the draft ready to finish again. */
  async recover(note: Note, finalPath: string): Promise<Saved | undefined> {
    const { job, draft } = this.#setup;
    const productPath = note.encoding ? decodedPathFor(job.partPath) : job.partPath;
    const [product, final] = await Promise.all(
      [productPath, finalPath].map((file) => unlessMissing(fs.stat(file))),
    );
    const mayBeOurs = final?.size === note.size && (!product || product.ino === final.ino);
    if (mayBeOurs && (await this.#isProduct(finalPath, final.size, note))) {
      await discardPart(job.partPath);
      await syncFolder(path.dirname(finalPath));
      return { path: finalPath, size: final.size, verified: job.checksum ?? note.serverChecksum };
    }
    if (product && note.encoding) await whenNotBusy(() => fs.rename(productPath, job.partPath));
    await draft.save({ ...note, encoding: null, finalPath: null });
    draft.revertTo(draft.note);
    return undefined;
  }

  readonly #run: RunHashing = (hashing) => {
    const { signal, report } = this.#setup;
    return under(
      signal,
      hashing.onProgress((hashed) => report({ phase: 'verifying', hashed })),
    );
  };

  async #isProduct(file: string, size: number, note: Note): Promise<boolean> {
    const { checksum } = this.#setup.job;
    const found = await PartFile.open(file, note);
    try {
      return (
        !!found && (!checksum || (await hasChecksum(found, { start: 0, end: size }, checksum, this.#run)))
      );
    } finally {
      await found?.close();
    }
  }

  async #deliver(product: PartFile, size: number, edition: Edition): Promise<Saved> {
    const { job, draft, signal } = this.#setup;
    const whole = { start: 0, end: size };
    if (job.size !== null && size !== job.size) {
      await draft.discard();
      throw new DownloadError('different-file', `${size} bytes instead of ${job.size}`);
    }
    if (job.checksum && !(await hasChecksum(product, whole, job.checksum, this.#run))) {
      return this.#setAside(product, edition.name);
    }
    signal.throwIfAborted();
    const note = {
      ...edition,
      size,
      written: size ? [whole] : [],
      fingerprint: product.fingerprint.describe(),
    };
    const finalPath = await this.#publish(product, edition.name, job.exactName, (to) =>
      draft.save({ ...note, finalPath: to }),
    );
    return { path: finalPath, size, verified: job.checksum ?? edition.serverChecksum };
  }

  async #setAside(product: PartFile, name: string): Promise<never> {
    await this.#setup.mending.refetchElsewhere();
    const keptAs = await this.#publish(product, withSuffix(name, MISMATCH_SUFFIX), false);
    await this.#setup.draft.discard();
    throw new DownloadError('checksum-mismatch', keptAs);
  }

  async #publish(
    product: PartFile,
    name: string,
    exact: boolean,
    announce?: (to: string) => Promise<void>,
  ): Promise<string> {
    const { job, names, draft, report } = this.#setup;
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
        await Promise.all([product.close(), draft.part.close()]);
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
