import type { OnReadOpts } from 'node:net';
import { PooledBuffer } from '../files/buffer-pool.ts';

/** The largest record of TLS, which hands over one at a time. */
const RECORD_BYTES = 16 * 1024;

/** Large reads cost less time, but each socket keeps a slab or two, so only a few sockets can have large ones. */
const SLAB = { smallBytes: 256 * 1024, largeBytes: 1024 ** 2, mostSocketsForLarge: 2 };

/** Of the open sockets, those that have read something. */
const inUse = new Set<ReadBuffer>();

/** Where one socket's bytes land. */
export class ReadBuffer implements OnReadOpts {
  readonly #receive: (bytes: Buffer) => void;
  readonly #gathers: boolean;
  #pooled = PooledBuffer.take(SLAB.smallBytes);
  #passed = 0;
  #filled = 0;

  /** If it `gathers`, the reads of one turn of the event loop are passed on together. */
  constructor(receive: (bytes: Buffer) => void, gathers: boolean) {
    this.#receive = receive;
    this.#gathers = gathers;
  }

  /** The socket asks after each read, and keeps the answer until the next. */
  readonly buffer = (): Buffer => this.#pooled.memory.subarray(this.#filled);

  readonly callback = (length: number): boolean => {
    inUse.add(this);
    if (this.#gathers && this.#passed === this.#filled) setImmediate(this.pass);
    this.#filled += length;
    const isFull = this.#pooled.memory.length - this.#filled < RECORD_BYTES;
    if (this.#gathers && !isFull) return true;

    this.pass();
    if (this.#pooled.isShared) {
      if (!isFull) return true;
      this.#pooled.release();
      this.#pooled = PooledBuffer.take(
        inUse.size > SLAB.mostSocketsForLarge ? SLAB.smallBytes : SLAB.largeBytes,
      );
    }
    this.#passed = this.#filled = 0;
    return true;
  };

  readonly pass = (): void => {
    if (this.#passed === this.#filled) return;
    const bytes = this.#pooled.memory.subarray(this.#passed, this.#filled);
    this.#passed = this.#filled;
    this.#receive(bytes);
  };

  /** Only after the socket's `close` event: TLS may fill the slab further after `destroy`. */
  end(): void {
    this.pass();
    this.#pooled.release();
    inUse.delete(this);
  }
}
