import fs from 'node:fs';
import { promisify } from 'node:util';
import { naming, writing } from './promptness.ts';

const open = promisify(fs.open);
const close = promisify(fs.close);
const read = promisify(fs.read);
const writev = promisify(fs.writev);
const datasync = promisify(fs.fdatasync);
const sync = promisify(fs.fsync);
const stat = promisify(fs.fstat);
const truncate = promisify(fs.ftruncate);

/** Like Node's FileHandle, which cannot be opened or closed on the spot. */
export class OpenFile {
  #descriptor: number | undefined;
  /** A descriptor's number is used again once it is closed, so closing waits for these. */
  readonly #operations = new Set<Promise<unknown>>();

  private constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  static async open(path: string, flags: string): Promise<OpenFile> {
    return new OpenFile(
      await naming.run(
        () => fs.openSync(path, flags),
        () => open(path, flags),
      ),
    );
  }

  /** Returns how many bytes it wrote, which is none where the disk is slow. */
  writeOnTheSpot(bytes: Uint8Array, position: number): number {
    const descriptor = this.#descriptor;
    if (descriptor === undefined || !writing.isQuick) return 0;
    return writing.time(() => fs.writeSync(descriptor, bytes, 0, bytes.length, position));
  }

  /** Resolves with how many bytes it wrote. */
  async write(buffers: Uint8Array[], position: number): Promise<number> {
    return (await this.#use((descriptor) => writev(descriptor, buffers, position))).bytesWritten;
  }

  /** Resolves with the part of `buffer` that it filled. */
  async read(buffer: Buffer, position: number): Promise<Buffer> {
    const { bytesRead } = await this.#use((descriptor) =>
      read(descriptor, buffer, 0, buffer.length, position),
    );
    return buffer.subarray(0, bytesRead);
  }

  sync(): Promise<void> {
    return this.#use(datasync);
  }

  /** A folder needs this. */
  syncWhole(): Promise<void> {
    return this.#use(sync);
  }

  stat(): Promise<fs.Stats> {
    return this.#use((descriptor) => stat(descriptor));
  }

  truncate(size: number): Promise<void> {
    return this.#use((descriptor) => truncate(descriptor, size));
  }

  async close(): Promise<void> {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) return;
    this.#descriptor = undefined;
    if (this.#operations.size > 0) await Promise.allSettled(this.#operations);
    await naming.run(
      () => fs.closeSync(descriptor),
      () => close(descriptor),
    );
  }

  async #use<T>(start: (descriptor: number) => Promise<T>): Promise<T> {
    if (this.#descriptor === undefined) throw new Error('The file is closed');
    const operation = start(this.#descriptor);
    this.#operations.add(operation);
    try {
      return await operation;
    } finally {
      this.#operations.delete(operation);
    }
  }
}
