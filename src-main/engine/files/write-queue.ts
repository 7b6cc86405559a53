import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { PooledBuffer } from './buffer-pool.ts';
import type { OpenFile } from './open-file.ts';

/** So much in one read means that the link outruns the engine, which should read on while a thread writes. */
const FLOOD_BYTES = 128 * 1024;
/**
 * Connections stop reading once the next batch would keep the disk busy this long. Large batches save a fast disk
 * its breaks between them, and would only cost memory on a slow one.
 */
const BATCH = { ms: 10, leastBytes: 2 * 1024 ** 2, mostBytes: 6 * 1024 ** 2 };
/** A piece counts as no less, since it takes memory of its own. */
const LEAST_PIECE_BYTES = 4096;

interface Piece {
  position: number;
  bytes: Uint8Array;
  /** Held until the piece is written. */
  pooled: PooledBuffer | undefined;
}

/** Writes bytes in order: on the spot while link and disk leave time for that, else in batches on a thread. */
export class WriteQueue {
  /** The first error. After it, nothing more is written. */
  failure: unknown;
  /** What was accepted but never reached the file. */
  readonly lost = new ByteRanges();
  readonly #file: Promise<OpenFile>;
  #opened: OpenFile | undefined;
  #pieces: Piece[] = [];
  #gatheredBytes = 0;
  #writingBytes = 0;
  #batchBytes = BATCH.leastBytes;
  #writing: Promise<void> | undefined;
  /** Settles when the pieces now gathering have been written. */
  #gathering: Promise<void> | undefined;

  constructor(file: Promise<OpenFile>) {
    this.#file = file;
    file.then(
      (handle) => (this.#opened = handle),
      (error: unknown) => (this.failure ??= error),
    );
  }

  get isCongested(): boolean {
    // Each connection reads once more before it stops, so a batch may come out far larger than was meant.
    const excess = Math.max(0, this.#writingBytes - this.#batchBytes);
    return this.#gatheredBytes + excess >= this.#batchBytes;
  }

  /** It makes no copy: it holds the slab that the bytes lie in, and any others must never change. */
  push(position: number, bytes: Uint8Array): void {
    const written = this.#gathering || this.#writing ? 0 : this.#writeOnTheSpot(position, bytes);
    if (written === bytes.length) return;
    const rest = bytes.subarray(written);
    this.#pieces.push({
      position: position + written,
      bytes: rest,
      pooled: PooledBuffer.around(rest)?.hold(),
    });
    this.#gatheredBytes += Math.max(rest.length, LEAST_PIECE_BYTES);
    this.#gathering ??= (this.#writing ?? Promise.resolve()).then(() => (this.#writing = this.#writeBatch()));
  }

  /** Resolves when it is no longer congested. Never rejects. */
  async drained(): Promise<void> {
    while (this.isCongested) await this.#writing;
  }

  /** Resolves when all that was pushed so far is written or lost. Never rejects. */
  async flushed(): Promise<void> {
    await (this.#gathering ?? this.#writing);
  }

  /** Returns how many bytes it wrote. */
  #writeOnTheSpot(position: number, bytes: Uint8Array): number {
    if (bytes.length >= FLOOD_BYTES || this.failure !== undefined) return 0;
    try {
      return this.#opened?.writeOnTheSpot(bytes, position) ?? 0;
    } catch (error) {
      this.failure = error;
      return 0;
    }
  }

  async #writeBatch(): Promise<void> {
    const [pieces, began] = [this.#pieces, performance.now()];
    this.#writingBytes = this.#gatheredBytes;
    [this.#pieces, this.#gatheredBytes, this.#gathering] = [[], 0, undefined];
    for (const run of contiguousRuns(pieces)) await this.#writeRun(run);
    for (const { pooled } of pieces) pooled?.release();
    const fitting = (this.#writingBytes * BATCH.ms) / (performance.now() - began);
    this.#batchBytes = Math.min(Math.max(fitting, BATCH.leastBytes), BATCH.mostBytes);
    [this.#writing, this.#writingBytes] = [undefined, 0];
  }

  async #writeRun({ start, end, buffers }: Run): Promise<void> {
    let position = start;
    try {
      const file = await this.#file;
      // A small file's bytes come before it is open, and need no thread either.
      if (buffers.length === 1) position += this.#writeOnTheSpot(position, buffers[0] as Uint8Array);
      while (position < end && this.failure === undefined)
        position += await file.write(skip(buffers, position - start), position);
    } catch (error) {
      this.failure ??= error;
    }
    this.lost.add({ start: position, end });
  }
}

interface Run {
  start: number;
  end: number;
  buffers: Uint8Array[];
}

/** Joins the pieces of each connection, so that a batch takes few system calls. */
function contiguousRuns(pieces: Piece[]): Run[] {
  const runs: Run[] = [];
  for (const { position, bytes } of pieces) {
    // A piece must not overtake a later run that it overwrites.
    const index = runs.findLastIndex(({ start, end }) => end >= position && start < position + bytes.length);
    let run = runs[index];
    if (run?.end !== position) runs.push((run = { start: position, end: position, buffers: [] }));
    run.buffers.push(bytes);
    run.end += bytes.length;
  }
  return runs;
}

/** What is left to write after a short write. */
function skip(buffers: Uint8Array[], bytes: number): Uint8Array[] {
  return bytes ? [Buffer.concat(buffers).subarray(bytes)] : buffers;
}
