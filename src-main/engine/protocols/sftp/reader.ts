import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { Body } from '../../network/body.ts';
import type { SftpChannel } from './channel.ts';

/** Every server answers a read of this size in one packet, and the library sends it as one request. */
const BLOCK_BYTES = 30 * 1024;
/** The reads in flight. The most fill SSH's window of 2 MiB, so that more would only wait. */
const MIN_READS = 2;
const MAX_READS = 68;
/** Few, since a read cannot be withdrawn, and a connection that was opened as a test may soon be closed again. */
const FIRST_READS = 4;
/** A read that takes two round trips and this much more has waited in a queue, so enough are in flight. */
const QUEUE_DELAY_MS = 100;

/**
 * Reads a range of an open file into a Body. Each read costs a round trip, so many are kept in flight, but no more than
 * fill the link: those in flight are wasted if the download hands the rest of the range to another connection.
 */
export class RangeReader {
  readonly body = new Body({
    pause: () => (this.#isPaused = true),
    resume: () => {
      this.#isPaused = false;
      this.#requestMore();
    },
  });
  readonly #channel: SftpChannel;
  readonly #handle: Buffer;
  readonly #end: number;
  /** Resolves once every block requested so far has been passed to the body, in order. */
  #delivered = Promise.resolve();
  #nextOffset: number;
  #inFlight = 0;
  #maxInFlight = FIRST_READS;
  #roundTripMs: number;
  #isPaused = true;
  #isStopped = false;

  constructor(channel: SftpChannel, handle: Buffer, range: ByteRange, roundTripMs: number) {
    this.#channel = channel;
    this.#handle = handle;
    this.#nextOffset = range.start;
    this.#end = range.end;
    this.#roundTripMs = roundTripMs;
    if (range.start >= range.end) this.stop();
  }

  stop(error?: unknown): void {
    this.#isStopped = true;
    this.body.end(error);
  }

  #requestMore(): void {
    while (
      !this.#isPaused &&
      !this.#isStopped &&
      this.#inFlight < this.#maxInFlight &&
      this.#nextOffset < this.#end
    ) {
      const start = this.#nextOffset;
      const end = Math.min(start + BLOCK_BYTES, this.#end);
      this.#nextOffset = end;
      this.#inFlight++;
      const reading = this.#readBlock(start, end - start);
      // The error is reported when the block's turn comes, after the bytes before it.
      reading.catch(() => undefined);
      this.#delivered = this.#delivered
        .then(async () => this.#deliver(await reading, { start, end }))
        .catch((error: unknown) => this.stop(error));
    }
  }

  /** Resolves with fewer bytes only at the end of the file. A server may answer any read with fewer than it was asked. */
  async #readBlock(offset: number, length: number): Promise<Buffer> {
    const block = Buffer.allocUnsafe(length);
    const sentAt = performance.now();
    let filled = 0;
    while (filled < length && !this.#isStopped) {
      const count = await this.#channel.request<number>((sftp, callback) =>
        sftp.read(this.#handle, block, filled, length - filled, offset + filled, callback),
      );
      if (filled === 0) this.#adjustToLatency(performance.now() - sentAt);
      if (!count) break;
      filled += count;
    }
    return block.subarray(0, filled);
  }

  /** Over one round trip, this doubles the reads in flight or halves them. */
  #adjustToLatency(latencyMs: number): void {
    this.#roundTripMs = Math.min(this.#roundTripMs, latencyMs);
    const hasQueued = latencyMs > 2 * this.#roundTripMs + QUEUE_DELAY_MS;
    this.#maxInFlight = Math.max(MIN_READS, Math.min(MAX_READS, this.#maxInFlight + (hasQueued ? -0.5 : 1)));
  }

  #deliver(block: Buffer, { start, end }: ByteRange): void {
    this.#inFlight--;
    if (this.#isStopped) return;
    if (block.length > 0) this.body.push(block, 'owned');
    if (block.length < end - start || end === this.#end) this.stop();
    else this.#requestMore();
  }
}
