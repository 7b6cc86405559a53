import type { FileHandle } from 'node:fs/promises';
import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { PooledBuffer } from './buffer-pool.ts';

/**
 * Connections stop reading once the next batch would keep the disk busy for this long, within the two limits below.
 * Large batches spare a fast disk the idle time between batches, but would only cost memory on a slow disk.
 */
const TARGET_BATCH_MS = 10;
const MIN_BATCH_BYTES = 2 * 1024 ** 2;
const MAX_BATCH_BYTES = 6 * 1024 ** 2;
/** A smaller chunk counts as this size, because each queued chunk takes memory of its own. */
const MIN_CHUNK_BYTES = 4096;

interface Chunk {
  position: number;
  bytes: Uint8Array;
  /** The pooled buffer that `bytes` is a view of. It is retained until the chunk is written. */
  pooled: PooledBuffer | undefined;
}

/** Chunks that follow each other in the file, and so can be written with one system call. */
interface Run {
  start: number;
  end: number;
  buffers: Uint8Array[];
}

/**
 * Writes chunks to a file in batches, on Node's thread pool. While one batch is being written, new chunks are
 * queued for the next. Callers apply backpressure with `isCongested` and `drained`.
 */
export class WriteQueue {
  /** The first error in opening or writing the file. After it, nothing more is written. */
  failure: unknown;
  /** The ranges that were pushed but never reached the file, because of `failure`. */
  readonly lost = new ByteRanges();
  /** How many bytes have reached the file. */
  writtenBytes = 0;
  readonly #file: Promise<FileHandle>;
  #queued: Chunk[] = [];
  #queuedBytes = 0;
  #writingBytes = 0;
  #batchLimitBytes = MIN_BATCH_BYTES;
  /** Resolves when the batch now being written is done. */
  #currentBatch: Promise<void> | undefined;
  /** Resolves when the chunks now queued are done too. */
  #nextBatch: Promise<void> | undefined;
  /** The file's own offset, where writes without a position go. Undefined unless the volume cannot seek. */
  #cursor: number | undefined;

  /** Chunks may be pushed while the file is still being opened. `isSequential` is for a volume that cannot seek. */
  constructor(file: Promise<FileHandle>, isSequential = false) {
    this.#file = file;
    this.#cursor = isSequential ? 0 : undefined;
    file.catch((error: unknown) => {
      this.failure ??= error;
    });
  }

  /** Whether connections should stop reading until `drained` resolves. */
  get isCongested(): boolean {
    // Each connection reads once more before it stops, so a batch may be far larger than the limit.
    const excess = Math.max(0, this.#writingBytes - this.#batchLimitBytes);
    return this.#queuedBytes + excess >= this.#batchLimitBytes;
  }

  /** Makes no copy. A pooled buffer is retained until written, and the caller must never change unpooled bytes. */
  push(position: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.#queued.push({ position, bytes, pooled: PooledBuffer.containing(bytes)?.retain() });
    this.#queuedBytes += Math.max(bytes.length, MIN_CHUNK_BYTES);
    this.#nextBatch ??= this.#writeAfterCurrentBatch();
  }

  /** Resolves when the queue is no longer congested. Never rejects. */
  async drained(): Promise<void> {
    while (this.isCongested) await this.#currentBatch;
  }

  /** Resolves when every chunk pushed so far is written or lost. Never rejects. */
  async flushed(): Promise<void> {
    await (this.#nextBatch ?? this.#currentBatch);
  }

  async #writeAfterCurrentBatch(): Promise<void> {
    await this.#currentBatch;
    this.#nextBatch = undefined;
    this.#currentBatch = this.#writeBatch();
    await this.#currentBatch;
  }

  async #writeBatch(): Promise<void> {
    const startedAt = performance.now();
    const chunks = this.#queued;
    this.#writingBytes = this.#queuedBytes;
    this.#queued = [];
    this.#queuedBytes = 0;

    for (const run of contiguousRuns(chunks)) await this.#writeRun(run);
    for (const { pooled } of chunks) pooled?.release();

    const bytesPerMs = this.#writingBytes / (performance.now() - startedAt);
    this.#batchLimitBytes = Math.min(
      Math.max(bytesPerMs * TARGET_BATCH_MS, MIN_BATCH_BYTES),
      MAX_BATCH_BYTES,
    );
    this.#writingBytes = 0;
    this.#currentBatch = undefined;
  }

  async #writeRun({ start, end, buffers }: Run): Promise<void> {
    let position = start;
    try {
      const file = await this.#file;
      while (position < end && this.failure === undefined) {
        const isAtCursor = position === this.#cursor;
        const rest = skipBytes(buffers, position - start);
        const { bytesWritten } = await file.writev(rest, isAtCursor ? undefined : position);
        position += bytesWritten;
        this.writtenBytes += bytesWritten;
        if (isAtCursor) this.#cursor = position;
      }
    } catch (error) {
      this.failure ??= error;
    }
    if (position < end) this.lost.add({ start: position, end });
  }
}

/** Joins adjacent chunks, which are usually one connection's, so that a batch takes few system calls. */
function contiguousRuns(chunks: Chunk[]): Run[] {
  const runs: Run[] = [];
  for (const { position, bytes } of chunks) {
    const end = position + bytes.length;
    // Chunks can overlap and the newest must win, so a chunk extends only the last run that it overlaps or adjoins.
    const touched = runs.findLast((run) => run.end >= position && run.start < end);
    if (touched?.end === position) {
      touched.buffers.push(bytes);
      touched.end = end;
    } else {
      runs.push({ start: position, end, buffers: [bytes] });
    }
  }
  return runs;
}

/** What is left of `buffers` after a short write of `count` bytes. */
function skipBytes(buffers: Uint8Array[], count: number): Uint8Array[] {
  return count > 0 ? [Buffer.concat(buffers).subarray(count)] : buffers;
}
