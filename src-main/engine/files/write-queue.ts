import { ByteRanges } from '../byte-ranges.ts';
import type { OpenFile } from './open-file.ts';

const SLAB_BYTES = 128 * 1024;
/** Past this much unwritten, connections stop reading, so a slow disk costs no memory. */
const CONGESTED_BYTES = 4 * 1024 ** 2;
/** Slabs are kept for reuse because, on a fast link, allocation is the main cost. */
const MOST_SPARE_SLABS = 96;
const spareSlabs: Buffer[] = [];

interface Piece {
  position: number;
  slab: Buffer;
  offset: number;
  length: number;
}

/** Writes bytes in order: straight from the sockets' buffer while the disk keeps up, else from copies. */
export class WriteQueue {
  /** The first error. After it, nothing more is written. */
  failure: unknown;
  /** What was accepted but never reached the file. */
  readonly lost = new ByteRanges();
  readonly #file: Promise<OpenFile>;
  #opened: OpenFile | undefined;
  #pieces: Piece[] = [];
  #slabs: Buffer[] = [];
  #slabUsed = 0;
  #unwrittenBytes = 0;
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

  get congested(): boolean {
    return this.#unwrittenBytes >= CONGESTED_BYTES;
  }

  push(position: number, bytes: Uint8Array): void {
    const written = this.#writeOnTheSpot(position, bytes);
    if (written === bytes.length) return;
    this.#unwrittenBytes += bytes.length - written;
    for (let done = written; done < bytes.length;) done += this.#copy(position + done, bytes.subarray(done));
    this.#gathering ??= (this.#writing ?? Promise.resolve()).then(() => (this.#writing = this.#writeBatch()));
  }

  /** Resolves when it is no longer congested. Never rejects. */
  async eased(): Promise<void> {
    while (this.congested) await (this.#writing ?? this.#gathering);
  }

  /** Resolves when all that was pushed so far is written or lost. Never rejects. */
  async flushed(): Promise<void> {
    await (this.#gathering ?? this.#writing);
  }

  /** Returns how many bytes it wrote. */
  #writeOnTheSpot(position: number, bytes: Uint8Array): number {
    if (this.#unwrittenBytes > 0 || this.failure !== undefined) return 0;
    try {
      return this.#opened?.writeOnTheSpot(bytes, position) ?? 0;
    } catch (error) {
      this.failure = error;
      return 0;
    }
  }

  #copy(position: number, bytes: Uint8Array): number {
    let slab = this.#slabs.at(-1);
    if (!slab || this.#slabUsed === SLAB_BYTES) {
      this.#slabs.push((slab = spareSlabs.pop() ?? Buffer.allocUnsafeSlow(SLAB_BYTES)));
      this.#slabUsed = 0;
    }
    const length = Math.min(bytes.length, SLAB_BYTES - this.#slabUsed);
    slab.set(bytes.subarray(0, length), this.#slabUsed);
    const last = this.#pieces.at(-1);
    if (last?.slab === slab && last.position + last.length === position) last.length += length;
    else this.#pieces.push({ position, slab, offset: this.#slabUsed, length });
    this.#slabUsed += length;
    return length;
  }

  async #writeBatch(): Promise<void> {
    const [pieces, slabs] = [this.#pieces, this.#slabs];
    [this.#pieces, this.#slabs, this.#gathering] = [[], [], undefined];
    for (const run of contiguousRuns(pieces)) await this.#writeRun(run);
    spareSlabs.push(...slabs.slice(0, MOST_SPARE_SLABS - spareSlabs.length));
    this.#writing = undefined;
  }

  async #writeRun({ start, end, buffers }: Run): Promise<void> {
    let position = start;
    try {
      const file = await this.#file;
      while (position < end && this.failure === undefined) {
        const rest = skip(buffers, position - start);
        // A small file's bytes come before it is open, and need no thread either.
        position +=
          (rest.length === 1 && file.writeOnTheSpot(rest[0] as Buffer, position)) ||
          (await file.write(rest, position));
      }
    } catch (error) {
      this.failure ??= error;
    }
    this.lost.add({ start: position, end });
    this.#unwrittenBytes -= end - start;
  }
}

interface Run {
  start: number;
  end: number;
  buffers: Buffer[];
}

/** Joins the pieces of each connection, so that a batch takes few system calls. */
function contiguousRuns(pieces: Piece[]): Run[] {
  const runs: Run[] = [];
  for (const { position, slab, offset, length } of pieces) {
    // A piece must not overtake a later run that it overwrites.
    const index = runs.findLastIndex(({ start, end }) => end >= position && start < position + length);
    let run = runs[index];
    if (run?.end !== position) runs.push((run = { start: position, end: position, buffers: [] }));
    run.buffers.push(slab.subarray(offset, offset + length));
    run.end += length;
  }
  return runs;
}

/** What is left to write after a short write. */
function skip(buffers: Buffer[], bytes: number): Buffer[] {
  return bytes ? [Buffer.concat(buffers).subarray(bytes)] : buffers;
}
