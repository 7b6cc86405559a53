import fs, { type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import { unlessMissing } from './disk-errors.ts';
import { FileTail } from './file-tail.ts';
import { Fingerprint } from './fingerprint.ts';
import { syncFolder } from './folder.ts';
import { claimSpace, releaseSpace, type SpaceClaim } from './free-space.ts';
import { platform, whenNotBusy } from './platform.ts';
import { readAt } from './read-at.ts';
import { encodeTrailer, type Trailer } from './trailer.ts';
import { WriteQueue } from './write-queue.ts';

/** For a smaller file, claiming space, making the file sparse and writing a trailer cost more than they could save. */
const LARGE_FILE_BYTES = 1024 ** 2;

/** Whether a file is large, or may turn out to be. */
export const isLargeFile = (size: number | null): boolean => size === null || size >= LARGE_FILE_BYTES;

/**
 * A small file that was created this recently is not checked for changes by other programs: none has had the time,
 * and the check would be a third of the download's work.
 */
const NEW_FILE_MS = 200;

/**
 * The trailer lies at least this far beyond the last byte so far, and far enough to outlast a few checkpoints. It does
 * not go straight to the file's end, because a volume without sparse files would first fill the whole gap with zeros.
 */
const MIN_TRAILER_LEAD_BYTES = 32 * 1024 ** 2;
const TRAILER_LEAD_CHECKPOINTS = 4;
/** The space to allow for the trailer. */
const TRAILER_BYTES = 16 * 1024;
/** The unit of a file's `blocks` on every system. */
const BLOCK_BYTES = 512;

/** What a checkpoint records about a part file, so that the file can be recognised on resuming. */
export interface PartFileDescription {
  written: ByteRange[];
  fingerprint: string;
}

export interface PartFileOptions {
  /** The size of the complete file, if it is known. */
  size: number | null;
  /** The volume takes only writes in order, and may not allow reading a file that is being written. */
  isSequential?: boolean;
  /** The file is complete and synced, and is opened only to be checked. */
  isReadOnly?: boolean;
}

/** A file left by an earlier attempt is replaced rather than emptied: it may be a hard link to some other file. */
function createFile(file: string): Promise<FileHandle> {
  return fs.open(file, 'wx+').catch(async (error: unknown) => {
    if (systemCode(error) !== 'EEXIST') throw error;
    await whenNotBusy(() => fs.unlink(file));
    return fs.open(file, 'wx+');
  });
}

/** The `.part` file that a download is written into, each byte at its final offset. It is renamed when complete. */
export class PartFile {
  static readonly #openPaths = new Set<string>();

  readonly path: string;
  readonly fingerprint: Fingerprint;
  readonly queue: WriteQueue;
  readonly #options: PartFileOptions;
  #handle: Promise<FileHandle>;
  #isReadOnly: boolean;
  /** On a sequential volume, the last bytes that were written, for comparing the overlap of the next request. */
  readonly #tail: FileTail | undefined;
  /** How many bytes the file had when it was opened. */
  readonly #initialBytes: number;
  #spaceClaim: SpaceClaim | undefined;
  /** The latest sync. It stays rejected once any sync has failed. */
  #synced: Promise<void> | undefined;
  #closed: Promise<void> | undefined;
  #nameIsSynced = false;
  #createdAt = -Infinity;
  /** The end of the last downloaded byte. */
  #dataEnd: number;
  /** The file's length once the queued writes are done, with the trailer. */
  #length = 0;
  #writtenAtLastTrailer = 0;
  #mayHaveTrailer = true;

  /** Without `existing`, the file is created. */
  private constructor(
    file: string,
    options: PartFileOptions,
    existing?: PartFileDescription & { handle: FileHandle },
  ) {
    const written = new ByteRanges(existing?.written);
    this.path = file;
    this.fingerprint = new Fingerprint(existing?.fingerprint);
    this.#options = options;
    this.#initialBytes = written.bytes;
    this.#dataEnd = written.end;
    this.#isReadOnly = options.isReadOnly ?? false;
    this.#tail = options.isSequential ? new FileTail() : undefined;
    this.#handle = existing ? Promise.resolve(existing.handle) : this.#create();
    this.queue = new WriteQueue(this.#handle, options.isSequential);
    PartFile.#openPaths.add(file);
  }

  /** The result accepts writes at once. If the file cannot be created, the error appears as `queue.failure`. */
  static create(file: string, options: PartFileOptions): PartFile {
    return new PartFile(file, options);
  }

  /** Opens a part file to resume it. Returns undefined if the file is gone, or does not match the description. */
  static async open(
    file: string,
    { written, fingerprint }: PartFileDescription,
    options: PartFileOptions,
  ): Promise<PartFile | undefined> {
    const handle = await unlessMissing(whenNotBusy(() => fs.open(file, options.isReadOnly ? 'r' : 'r+')));
    if (!handle) return undefined;
    const part = new PartFile(file, options, { written, fingerprint, handle });
    let isIntact = false;
    try {
      part.#length = (await handle.stat()).size;
      // A file that is only read cannot be cut to its size afterwards.
      const hasRightLength = options.isReadOnly
        ? part.#length === part.#dataEnd
        : part.#length >= part.#dataEnd;
      isIntact = hasRightLength && (await part.fingerprint.matches(handle));
      return isIntact ? part : undefined;
    } finally {
      if (!isIntact) await part.close();
    }
  }

  /** Whether a download of this process is using the file. */
  static isOpen(file: string): boolean {
    return PartFile.#openPaths.has(file);
  }

  get length(): number {
    return this.#length;
  }

  /** Sets aside the space for the rest of a large file until the file is closed. Throws if there is not enough. */
  async claimSpace(): Promise<void> {
    const { size } = this.#options;
    if (size === null || !isLargeFile(size)) return;
    this.#spaceClaim = { bytes: size + TRAILER_BYTES, usedBytes: () => this.#usedBytes() };
    await claimSpace(path.dirname(this.path), this.#spaceClaim);
  }

  write(position: number, bytes: Uint8Array): void {
    this.#dataEnd = Math.max(this.#dataEnd, position + bytes.length);
    this.#length = Math.max(this.#length, this.#dataEnd);
    this.fingerprint.observe(position, bytes);
    this.#tail?.observe(position, bytes);
    this.queue.push(position, bytes);
  }

  /**
   * Ends a large file with a trailer, which must list only synced bytes. Earlier trailers are left where they are,
   * in ranges that the download has yet to overwrite. A failure appears as `queue.failure`.
   */
  async writeTrailer(trailer: Trailer): Promise<void> {
    const { size } = this.#options;
    if (!this.#mayHaveTrailer || !isLargeFile(size ?? this.#dataEnd)) return;
    const bytesPerCheckpoint = this.queue.writtenBytes - this.#writtenAtLastTrailer;
    this.#writtenAtLastTrailer = this.queue.writtenBytes;
    const lead = Math.max(MIN_TRAILER_LEAD_BYTES, TRAILER_LEAD_CHECKPOINTS * bytesPerCheckpoint);
    const earliestStart = Math.max(this.#dataEnd, Math.min(size ?? Infinity, this.#dataEnd + lead));

    const bytes = encodeTrailer(trailer);
    this.#length = Math.max(this.#length, earliestStart + bytes.length);
    this.queue.push(this.#length - bytes.length, bytes);
    await this.queue.flushed();
  }

  /** Waits for the writes so far, and throws if any failed. Returns the handle, for reading what was written. */
  async flush(): Promise<FileHandle> {
    await this.queue.flushed();
    if (this.queue.failure !== undefined) throw this.queue.failure;
    return this.#handle;
  }

  async read({ start, end }: ByteRange): Promise<Buffer> {
    const remembered = this.#tail?.read({ start, end });
    if (remembered) return remembered;
    const handle = await this.flush();
    return readAt(handle, Buffer.allocUnsafe(end - start), start);
  }

  /** Makes the writes so far survive a power cut, except those in `queue.lost`. */
  async sync(): Promise<void> {
    if (this.#isReadOnly) return;
    await this.queue.flushed();
    // After a failed sync the system drops the pages, so a later sync that succeeds proves nothing.
    this.#synced = Promise.all([this.#synced, this.#handle]).then(([, handle]) => handle.datasync());
    await this.#synced;
  }

  /** Makes the file's entry in its folder survive a power cut. */
  async syncName(): Promise<void> {
    if (!this.#nameIsSynced) await syncFolder(path.dirname(this.path));
    this.#nameIsSynced = true;
  }

  /** Whether the path still leads to the open file, and the file is at least `bytes` long. */
  async isInPlace(bytes: number): Promise<boolean> {
    const handle = await this.#handle;
    const [opened, named] = await Promise.all([handle.stat(), unlessMissing(fs.stat(this.path))]);
    // Another program may have appended to it.
    this.#length = Math.max(this.#length, opened.size);
    return named?.ino === opened.ino && opened.size >= bytes;
  }

  /** Whether the file is in place, is at least `bytes` long, and still matches the fingerprint of what was written. */
  async isIntact(bytes: number): Promise<boolean> {
    // Copied first, because bytes that arrive during the check may not be in the file yet.
    const expected = this.fingerprint.copy();
    const handle = await this.flush();
    if (this.#isSmallAndNew(bytes)) return true;
    if (this.#options.isSequential) return this.isInPlace(bytes);
    const [isInPlace, matches] = await Promise.all([this.isInPlace(bytes), expected.matches(handle)]);
    return isInPlace && matches;
  }

  /** Syncs a file that is written to its end, and makes sure that it can be read. */
  async endWriting(): Promise<void> {
    const [handle] = await Promise.all([this.flush(), this.sync()]);
    if (!this.#options.isSequential || this.#isReadOnly) return;
    // A cloud mount uploads the file when it is closed, and so reports a failure only then.
    await handle.close();
    this.#isReadOnly = true;
    this.#handle = fs.open(this.path, 'r');
    await this.#handle;
  }

  /**
   * Cuts off anything beyond `size`: the trailer, bytes from a source that was dropped, or appended bytes that
   * `isIntact` has seen. No trailer is written afterwards.
   */
  async endAt(size: number): Promise<void> {
    this.#mayHaveTrailer = false;
    if (this.#length <= size) return;
    const handle = await this.flush();
    await handle.truncate(size);
    this.#length = size;
  }

  /** Closes a complete file, and makes it an ordinary one if it was sparse. */
  async closeComplete(): Promise<void> {
    await this.close();
    await this.#setSparse(false);
  }

  close(): Promise<void> {
    this.#closed ??= this.#close();
    return this.#closed;
  }

  async #close(): Promise<void> {
    await this.queue.flushed();
    // Whatever a checkpoint relies on was already synced, so an error in closing changes nothing.
    await this.#handle.then((handle) => handle.close()).catch(() => undefined);
    if (this.#spaceClaim) releaseSpace(this.#spaceClaim);
    PartFile.#openPaths.delete(this.path);
  }

  async #create(): Promise<FileHandle> {
    await this.claimSpace();
    const handle = await createFile(this.path);
    await this.#setSparse(true);
    this.#createdAt = performance.now();
    return handle;
  }

  /** A failure is harmless: a volume without sparse files fills the gaps with zeros instead. */
  async #setSparse(isSparse: boolean): Promise<void> {
    const { size } = this.#options;
    // A file of unknown size is written in order, so it has no gaps.
    if (size !== null && isLargeFile(size))
      await platform.setSparse?.(this.path, isSparse).catch(() => undefined);
  }

  /** A volume without sparse files has allocated more than was written, and one that compresses has allocated less. */
  async #usedBytes(): Promise<number> {
    const found = await fs.stat(this.path).catch(() => undefined);
    return Math.max((found?.blocks ?? 0) * BLOCK_BYTES, this.#initialBytes + this.queue.writtenBytes);
  }

  #isSmallAndNew(size: number): boolean {
    return !isLargeFile(size) && performance.now() - this.#createdAt < NEW_FILE_MS;
  }
}
