import type { FileHandle } from 'node:fs/promises';
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import type { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { readAt } from './read-at.ts';

/** The size and number of samples: enough to tell two files apart, and too little to slow a download. */
const SAMPLE_BYTES = 256;
const MAX_SAMPLES = 128;
/** The distance between samples. It doubles whenever there are too many. */
const FIRST_STRIDE_BYTES = 64 * 1024;

interface Sample extends ByteRange {
  hash: number;
}

/** 32-bit FNV-1a. It is part of the stored format. */
function hashOf(bytes: Uint8Array): number {
  let hash = 0x811c9dc5;
  for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash >>> 0;
}

/**
 * Identifies a part file by the hashes of small, evenly spaced samples, taken from the bytes as they are written.
 * Unlike an inode number, it survives a copy to another volume and detects a file that was overwritten in place.
 */
export class Fingerprint {
  #samples: Sample[] = [];
  #stride = FIRST_STRIDE_BYTES;

  /** Parses the output of `describe`: `offset+length=hash`, in base 36, separated by spaces. */
  constructor(text = '') {
    for (const word of text.split(' ').filter(Boolean)) {
      const [start = NaN, length = NaN, hash = NaN] = word
        .split(/[+=]/)
        .map((digits) => parseInt(digits, 36));
      this.#samples.push({ start, end: start + length, hash });
    }
  }

  /** Takes any samples that start within these bytes, which are about to be written at `position`. */
  observe(position: number, bytes: Uint8Array): void {
    const end = position + bytes.length;
    const nextSample = (from: number): number => Math.ceil(from / this.#stride) * this.#stride;
    for (let start = nextSample(position); start < end; start = nextSample(start + 1)) {
      const sample = bytes.subarray(start - position, start - position + SAMPLE_BYTES);
      this.#samples.push({ start, end: start + sample.length, hash: hashOf(sample) });
      while (this.#samples.length > MAX_SAMPLES) this.#doubleStride();
    }
  }

  copy(): Fingerprint {
    const copy = new Fingerprint();
    copy.#samples = [...this.#samples];
    return copy;
  }

  /** Drops the samples that are not wholly within `ranges`. */
  keepWithin(ranges: ByteRanges): void {
    this.#samples = this.#within(ranges);
  }

  /** The text to store in a checkpoint. With `ranges`, it has only the samples that are wholly within them. */
  describe(ranges?: ByteRanges): string {
    return (ranges ? this.#within(ranges) : this.#samples)
      .map(
        ({ start, end, hash }) => `${start.toString(36)}+${(end - start).toString(36)}=${hash.toString(36)}`,
      )
      .join(' ');
  }

  /** Whether the file still has the sampled bytes. */
  async matches(file: FileHandle): Promise<boolean> {
    const checks = this.#samples.map(async ({ start, end, hash }) => {
      // Negated so that NaN, from a damaged checkpoint, fails too.
      if (!(end - start <= SAMPLE_BYTES)) return false;
      const bytes = await readAt(file, Buffer.allocUnsafe(end - start), start);
      return bytes.length === end - start && hashOf(bytes) === hash;
    });
    return (await Promise.all(checks)).every(Boolean);
  }

  #within(ranges: ByteRanges): Sample[] {
    return this.#samples.filter(({ start, end }) => ranges.firstGap(start) >= end);
  }

  #doubleStride(): void {
    this.#stride *= 2;
    this.#samples = this.#samples.filter(({ start }) => start % this.#stride === 0);
  }
}
