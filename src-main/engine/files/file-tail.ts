import type { ByteRange } from '../../../src-shared/contract/download.ts';

/** More than the overlap of two requests. */
const TAIL_BYTES = 4096;

/** Keeps a copy of the last bytes of a file that is written in order, and cannot be read meanwhile. */
export class FileTail {
  #bytes = Buffer.alloc(0);
  #end = 0;

  observe(position: number, bytes: Uint8Array): void {
    const earlier = position === this.#end && bytes.length < TAIL_BYTES ? [this.#bytes] : [];
    this.#bytes = Buffer.concat([...earlier, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
    this.#end = position + bytes.length;
  }

  /** Undefined unless the whole range is in the copy. */
  read({ start, end }: ByteRange): Buffer | undefined {
    const first = this.#end - this.#bytes.length;
    return start >= first && end <= this.#end ? this.#bytes.subarray(start - first, end - first) : undefined;
  }
}
