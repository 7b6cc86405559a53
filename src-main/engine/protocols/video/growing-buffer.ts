import { limits } from '../../../../src-shared/contract/limits.ts';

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
      const larger = Buffer.allocUnsafeSlow(isPlausible ? expectedLength : 2 * needed);
      larger.set(this.bytes);
      this.#buffer = larger;
    }
    this.#buffer.set(bytes, this.#length);
    this.#length = needed;
  }
}
