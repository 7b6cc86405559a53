import { limits } from '../../../../src-shared/contract/limits.ts';

/** Resizable memory comes straight from the system, which `release` can give it back to. */
const allocate = (size: number): Buffer<ArrayBuffer> =>
  Buffer.from(new ArrayBuffer(size, { maxByteLength: size }), 0, size);

/**
 * Frees a body that is no longer needed, and leaves any other buffer alone. Left to the garbage collector, segments pile
 * up, and the allocator keeps their memory while the film is joined.
 */
export function release({ buffer }: Buffer): void {
  if (buffer instanceof ArrayBuffer && buffer.resizable) buffer.resize(0);
}

/** Collects a response's body. Where its length is known, that takes one allocation and one copy. */
export class GrowingBuffer {
  #buffer = Buffer.alloc(0);
  #length = 0;

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }

  /** `expectedLength` is that of the whole body, or Infinity if the server has not stated it. */
  append(bytes: Uint8Array, expectedLength: number): void {
    const needed = this.#length + bytes.length;
    if (needed > this.#buffer.length) {
      const isPlausible = expectedLength >= needed && expectedLength <= limits.segmentBytes;
      const larger = allocate(isPlausible ? expectedLength : 2 * needed);
      larger.set(this.bytes);
      release(this.#buffer);
      this.#buffer = larger;
    }
    this.#buffer.set(bytes, this.#length);
    this.#length = needed;
  }
}
