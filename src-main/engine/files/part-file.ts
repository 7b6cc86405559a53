import fs from 'node:fs/promises';
import path from 'node:path';
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import { spareTurn } from '../turns.ts';
import { unlessMissing } from './disk-errors.ts';
import { Fingerprint } from './fingerprint.ts';
import { checkFreeSpace, syncFolder } from './folder.ts';
import { platform, whenNotBusy } from './platform.ts';
import { WriteQueue } from './write-queue.ts';
import { OpenFile } from './open-file.ts';

/** Below this, asking the volume for room or a sparse file costs more than it could save. */
const LARGE_BYTES = 1024 ** 2;

/** Nobody gets at a file this young, and for a small one the check would be a third of the work. */
const UNTOUCHED_MS = 200;

/** What a note says of a file. */
export interface Description {
  written: ByteRange[];
  fingerprint: string;
}

async function createFile(file: string, size: number): Promise<OpenFile> {
  await (size >= LARGE_BYTES ? checkFreeSpace(path.dirname(file), size) : spareTurn());
  // A leftover is replaced rather than emptied: it may be a link to some other file.
  const handle = await OpenFile.open(file, 'wx+').catch(async (error: unknown) => {
    if (systemCode(error) !== 'EEXIST') throw error;
    await whenNotBusy(() => fs.unlink(file));
    return OpenFile.open(file, 'wx+');
  });
  // Where the volume has no sparse files, it fills the gaps with zeros instead.
  if (size >= LARGE_BYTES) await platform.makeSparse?.(file).catch(() => undefined);
  return handle;
}

/** The file that a download is written into, in place, under a name that nobody takes for the finished one. */
export class PartFile {
  readonly path: string;
  readonly fingerprint: Fingerprint;
  readonly queue: WriteQueue;
  readonly #handle: Promise<OpenFile>;
  #synced: Promise<void> | undefined;
  #nameIsSynced = false;
  #createdAt = -Infinity;
  #writtenUntil = 0;

  private constructor(file: string, handle: Promise<OpenFile>, fingerprint: Fingerprint) {
    this.path = file;
    this.#handle = handle;
    this.fingerprint = fingerprint;
    this.queue = new WriteQueue(handle);
  }

  /** Takes writes at once. If the file cannot be made, that shows as the queue's failure. */
  static create(file: string, size: number | null): PartFile {
    const creating = createFile(file, size ?? 0).then((handle) => {
      part.#createdAt = performance.now();
      return handle;
    });
    const part: PartFile = new PartFile(file, creating, new Fingerprint());
    return part;
  }

  /** Undefined if the file is gone, or is not the one described. */
  static async open(file: string, { written, fingerprint }: Description): Promise<PartFile | undefined> {
    const handle = await unlessMissing(OpenFile.open(file, 'r+'));
    if (!handle) return undefined;
    const part = new PartFile(file, Promise.resolve(handle), new Fingerprint(fingerprint));
    let holds = false;
    try {
      holds = await part.holds(new ByteRanges(written).end);
      return holds ? part : undefined;
    } finally {
      if (!holds) await part.close();
    }
  }

  write(position: number, bytes: Uint8Array): void {
    this.#writtenUntil = Math.max(this.#writtenUntil, position + bytes.length);
    this.fingerprint.observe(position, bytes);
    this.queue.push(position, bytes);
  }

  /** Waits for the writes so far, and throws if any failed. */
  async flush(): Promise<OpenFile> {
    await this.queue.flushed();
    if (this.queue.failure !== undefined) throw this.queue.failure;
    return this.#handle;
  }

  async read({ start, end }: ByteRange): Promise<Buffer> {
    return (await this.flush()).read(Buffer.allocUnsafe(end - start), start);
  }

  /** Makes the writes so far survive a power cut, but for those in `queue.lost`. */
  async sync(): Promise<void> {
    await this.queue.flushed();
    // After a failed sync the system drops the pages, so a second one that succeeds proves nothing.
    this.#synced = Promise.all([this.#synced, this.#handle]).then(([, handle]) => handle.sync());
    await this.#synced;
  }

  async syncName(): Promise<void> {
    if (!this.#nameIsSynced) await syncFolder(path.dirname(this.path));
    this.#nameIsSynced = true;
  }

  /** Whether the path still leads to the open file, and that is at least `bytes` long. */
  async isInPlace(bytes: number): Promise<boolean> {
    const handle = await this.#handle;
    const [opened, named] = await Promise.all([handle.stat(), unlessMissing(fs.stat(this.path))]);
    return named?.ino === opened.ino && opened.size >= bytes;
  }

  /** Whether it is in place, and still has the bytes that were written to it. */
  async holds(bytes: number): Promise<boolean> {
    // Bytes that arrive meanwhile are not in the file yet.
    const expected = this.fingerprint.copy();
    const handle = await this.flush();
    if (this.#isUntouched(bytes)) return true;
    return (await Promise.all([this.isInPlace(bytes), expected.matches(handle)])).every(Boolean);
  }

  /** Cuts off what lies beyond the file: a dropped source's bytes, or something appended. */
  async endAt(size: number): Promise<void> {
    if (!this.#isUntouched(size) || this.#writtenUntil > size) await (await this.flush()).truncate(size);
  }

  async close(): Promise<void> {
    await this.queue.flushed();
    // What matters was synced before, so an error in closing changes nothing.
    await this.#handle.then((handle) => handle.close()).catch(() => undefined);
  }

  #isUntouched(size: number): boolean {
    return size < LARGE_BYTES && performance.now() - this.#createdAt < UNTOUCHED_MS;
  }
}
