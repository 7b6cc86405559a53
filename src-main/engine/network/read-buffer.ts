import type { OnReadOpts } from 'node:net';
import { PooledBuffer } from '../files/buffer-pool.ts';

/**
 * The largest TLS record. A TLS socket delivers one record for each read, so a buffer with less room counts as
 * full.
 */
const TLS_RECORD_BYTES = 16 * 1024;

/** Large reads cost less CPU time, but each socket keeps a buffer or two, so only a few sockets can have large ones. */
const SMALL_BUFFER_BYTES = 256 * 1024;
const LARGE_BUFFER_BYTES = 1024 ** 2;
const MAX_SOCKETS_FOR_LARGE_BUFFERS = 2;

/** The read buffers of the open sockets that have read something. */
const active = new Set<ReadBuffer>();

/**
 * A socket's `onread` option. The socket reads into pooled buffers, from which the bytes are written to the file
 * without being copied. Bytes that still wait to be written are never overwritten.
 */
export class ReadBuffer implements OnReadOpts {
  readonly #receive: (bytes: Buffer) => void;
  readonly #batchesReads: boolean;
  #pooled = PooledBuffer.take(SMALL_BUFFER_BYTES);
  /** How much of the buffer the socket has filled, and how much of that has been passed to `#receive`. */
  #filledBytes = 0;
  #passedBytes = 0;

  /**
   * With `batchesReads`, the reads of one turn of the event loop are passed on together. That suits TLS's small
   * reads.
   */
  constructor(receive: (bytes: Buffer) => void, batchesReads: boolean) {
    this.#receive = receive;
    this.#batchesReads = batchesReads;
  }

  /** The memory for the next read. Node calls this after each read, and keeps the result until the next one. */
  readonly buffer = (): Buffer => this.#pooled.memory.subarray(this.#filledBytes);

  /** Node calls this with the length of each read. Returning false would pause the socket. */
  readonly callback = (length: number): boolean => {
    active.add(this);
    const startsBatch = this.#batchesReads && this.#passedBytes === this.#filledBytes;
    if (startsBatch) setImmediate(this.pass);
    this.#filledBytes += length;
    const isFull = this.#pooled.memory.length - this.#filledBytes < TLS_RECORD_BYTES;
    if (this.#batchesReads && !isFull) return true;

    this.pass();
    if (this.#pooled.isShared) {
      // A pending write still needs the filled part, so read on behind it, or into another buffer.
      if (!isFull) return true;
      this.#replaceBuffer();
    }
    this.#filledBytes = 0;
    this.#passedBytes = 0;
    return true;
  };

  /** Passes on the bytes that have been read since the last call. */
  readonly pass = (): void => {
    if (this.#passedBytes === this.#filledBytes) return;
    const bytes = this.#pooled.memory.subarray(this.#passedBytes, this.#filledBytes);
    this.#passedBytes = this.#filledBytes;
    this.#receive(bytes);
  };

  /** Returns the buffer to the pool. Call only after the socket's `close` event: TLS may still read after `destroy`. */
  end(): void {
    this.pass();
    this.#pooled.release();
    active.delete(this);
  }

  #replaceBuffer(): void {
    this.#pooled.release();
    const bytes = active.size > MAX_SOCKETS_FOR_LARGE_BUFFERS ? SMALL_BUFFER_BYTES : LARGE_BUFFER_BYTES;
    this.#pooled = PooledBuffer.take(bytes);
  }
}
