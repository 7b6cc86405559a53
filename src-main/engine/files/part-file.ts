import fs, { type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import { unlessMissing } from './disk-errors.ts';
import { Fingerprint } from './fingerprint.ts';
import { checkFreeSpace, syncFolder } from './folder.ts';
import { platform, whenNotBusy } from './platform.ts';
import { readAt } from './read-at.ts';
import { WriteQueue } from './write-queue.ts';

/** For a smaller file, checking the free space and making the file sparse cost more than they could save. */
const LARGE_FILE_BYTES = 1024 ** 2;

/**
 * A small file that was created this recently is not checked for changes by other programs: none has had the time,
 * and the check would be a third of the download's work.
 */
const NEW_FILE_MS = 200;

/** What a checkpoint records about a part file, so that the file can be recognised on resuming. */
export interface PartFileDescription {
  written: ByteRange[];
  fingerprint: string;
}

async function createFile(file: string, size: number): Promise<FileHandle> {
  if (size >= LARGE_FILE_BYTES) await checkFreeSpace(path.dirname(file), size);
  // A file left by an earlier attempt is replaced rather than emptied: it may be a hard link to some other file.
  const handle = await fs.open(file, 'wx+').catch(async (error: unknown) => {
    if (systemCode(error) !== 'EEXIST') throw error;
    await whenNotBusy(() => fs.unlink(file));
    return fs.open(file, 'wx+');
  });
  // A failure is harmless: a volume without sparse files fills the gaps with zeros instead.
  if (size >= LARGE_FILE_BYTES) await platform.makeSparse?.(file).catch(() => undefined);
  return handle;
}

/** The `.part` file that a download is written into, each byte at its final offset. It is renamed when complete. */
export class PartFile {
  readonly path: string;
  readonly fingerprint: Fingerprint;
  readonly queue: WriteQueue;
  readonly #handle: Promise<FileHandle>;
  /** The latest sync. It stays rejected once any sync has failed. */
  #synced: Promise<void> | undefined;
  #nameIsSynced = false;
  #createdAt = -Infinity;
  #writtenUntil = 0;

  private constructor(file: string, handle: Promise<FileHandle>, fingerprint: Fingerprint) {
    this.path = file;
    this.#handle = handle;
    this.fingerprint = fingerprint;
    this.queue = new WriteQueue(handle);
  }

  /** The result accepts writes at once. If the file cannot be created, the error appears as `queue.failure`. */
  static create(file: string, size: number | null): PartFile {
    const creating = createFile(file, size ?? 0).then((handle) => {
      part.#createdAt = performance.now();
      return handle;
    });
    const part: PartFile = new PartFile(file, creating, new Fingerprint());
    return part;
  }

  /** Opens a part file to resume it. Returns undefined if the file is gone, or does not match the description. */
  static async open(
    file: string,
    { written, fingerprint }: PartFileDescription,
  ): Promise<PartFile | undefined> {
    const handle = await unlessMissing(fs.open(file, 'r+'));
    if (!handle) return undefined;
    const part = new PartFile(file, Promise.resolve(handle), new Fingerprint(fingerprint));
    let isIntact = false;
    try {
      isIntact = await part.isIntact(new ByteRanges(written).end);
      return isIntact ? part : undefined;
    } finally {
      if (!isIntact) await part.close();
    }
  }

  write(position: number, bytes: Uint8Array): void {
    this.#writtenUntil = Math.max(this.#writtenUntil, position + bytes.length);
    this.fingerprint.observe(position, bytes);
    this.queue.push(position, bytes);
  }

  /** Waits for the writes so far, and throws if any failed. Returns the handle, for reading what was written. */
  async flush(): Promise<FileHandle> {
    await this.queue.flushed();
    if (this.queue.failure !== undefined) throw this.queue.failure;
    return this.#handle;
  }

  async read({ start, end }: ByteRange): Promise<Buffer> {
    const handle = await this.flush();
    return readAt(handle, Buffer.allocUnsafe(end - start), start);
  }

  /** Makes the writes so far survive a power cut, except those in `queue.lost`. */
  async sync(): Promise<void> {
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
    return named?.ino === opened.ino && opened.size >= bytes;
  }

  /** Whether the file is in place, is at least `bytes` long, and still matches the fingerprint of what was written. */
  async isIntact(bytes: number): Promise<boolean> {
    // Copied first, because bytes that arrive during the check may not be in the file yet.
    const expected = this.fingerprint.copy();
    const handle = await this.flush();
    if (this.#isSmallAndNew(bytes)) return true;
    const [isInPlace, matches] = await Promise.all([this.isInPlace(bytes), expected.matches(handle)]);
    return isInPlace && matches;
  }

  /** Cuts off anything beyond `size`: bytes from a source that was dropped, or that another program appended. */
  async endAt(size: number): Promise<void> {
    if (this.#isSmallAndNew(size) && this.#writtenUntil <= size) return;
    const handle = await this.flush();
    await handle.truncate(size);
  }

  async close(): Promise<void> {
    await this.queue.flushed();
    // Whatever a checkpoint relies on was already synced, so an error in closing changes nothing.
    await this.#handle.then((handle) => handle.close()).catch(() => undefined);
  }

  #isSmallAndNew(size: number): boolean {
    return size < LARGE_FILE_BYTES && performance.now() - this.#createdAt < NEW_FILE_MS;
  }
}
