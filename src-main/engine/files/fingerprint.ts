import type { ByteRange } from '../../../src-shared/contract/download.ts';
import type { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import type { OpenFile } from './open-file.ts';

/** Enough to tell two files apart, and too few to cost any speed. */
const MARK_BYTES = 256;
const MOST_MARKS = 128;
const FIRST_STRIDE_BYTES = 64 * 1024;

interface Mark extends ByteRange {
  hash: number;
}

/** 32-bit FNV-1a. It is part of the stored format. */
function hashOf(bytes: Uint8Array): number {
  let hash = 0x811c9dc5;
  for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash >>> 0;
}

/**
 * Hashes of evenly spaced stretches, taken from the bytes on their way to the file. Unlike an inode number it
 * survives a copy to another volume, and notices a file that was overwritten in place.
 */
export class Fingerprint {
  #marks: Mark[] = [];
  #stride = FIRST_STRIDE_BYTES;

  /** Reads what `describe` wrote: `offset+length=hash`, in base 36, separated by spaces. */
  constructor(text = '') {
    for (const word of text.split(' ').filter(Boolean)) {
      const [start = NaN, length = NaN, hash = NaN] = word
        .split(/[+=]/)
        .map((digits) => parseInt(digits, 36));
      this.#marks.push({ start, end: start + length, hash });
    }
  }

  observe(position: number, bytes: Uint8Array): void {
    const end = position + bytes.length;
    const nextMark = (from: number): number => Math.ceil(from / this.#stride) * this.#stride;
    for (let start = nextMark(position); start < end; start = nextMark(start + 1)) {
      const stretch = bytes.subarray(start - position, start - position + MARK_BYTES);
      this.#marks.push({ start, end: start + stretch.length, hash: hashOf(stretch) });
      while (this.#marks.length > MOST_MARKS) this.#thin();
    }
  }

  copy(): Fingerprint {
    const copy = new Fingerprint();
    copy.#marks = [...this.#marks];
    return copy;
  }

  /** Drops the marks that are not wholly within `ranges`. */
  keepWithin(ranges: ByteRanges): void {
    this.#marks = this.#within(ranges);
  }

  describe(ranges?: ByteRanges): string {
    return (ranges ? this.#within(ranges) : this.#marks)
      .map(
        ({ start, end, hash }) => `${start.toString(36)}+${(end - start).toString(36)}=${hash.toString(36)}`,
      )
      .join(' ');
  }

  async matches(file: OpenFile): Promise<boolean> {
    const checks = this.#marks.map(async ({ start, end, hash }) => {
      if (!(end - start <= MARK_BYTES)) return false;
      const bytes = await file.read(Buffer.allocUnsafe(end - start), start);
      return bytes.length === end - start && hashOf(bytes) === hash;
    });
    return (await Promise.all(checks)).every(Boolean);
  }

  #within(ranges: ByteRanges): Mark[] {
    return this.#marks.filter(({ start, end }) => ranges.firstGap(start) >= end);
  }

  #thin(): void {
    this.#stride *= 2;
    this.#marks = this.#marks.filter(({ start }) => start % this.#stride === 0);
  }
}
