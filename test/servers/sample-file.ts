import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';

export const KiB = 1024;
export const MiB = 1024 * KiB;

/** Prime, so that bytes in the wrong place never match by luck. */
const CYCLE_BYTES = 2_000_003;

/** A generated file of any size that takes no storage. Each version has its own bytes, ETag and Last-Modified. */
export class SampleFile {
  size;
  etag;
  modified;
  #cycle;

  constructor(size: number, version = 1, cycle?: Buffer) {
    this.size = size;
    this.etag = `"v${version}"`;
    this.modified = new Date(Date.UTC(2024, 0, version)).toUTCString();
    this.#cycle =
      cycle ??
      createHash('shake128', { outputLength: Math.min(size, CYCLE_BYTES) })
        .update(this.etag)
        .digest();
  }

  static of(content: Buffer | string, version = 1) {
    const bytes = Buffer.from(content);
    return new SampleFile(bytes.length, version, bytes);
  }

  *slices(start = 0, end = this.size, sliceBytes = MiB) {
    for (let at = start; at < end;) {
      const offset = at % this.#cycle.length;
      const slice = this.#cycle.subarray(offset, offset + Math.min(sliceBytes, end - at));
      at += slice.length;
      yield slice;
    }
  }

  bytes(start = 0, end = this.size) {
    return Buffer.concat([...this.slices(start, end)]);
  }

  hash(algorithm = 'sha256', encoding: 'hex' | 'base64' = 'hex') {
    const hash = createHash(algorithm);
    for (const slice of this.slices()) hash.update(slice);
    return hash.digest(encoding);
  }

  /** Whether the file at `path` holds exactly these bytes. */
  async isAt(path: string) {
    const file = await open(path);
    try {
      if ((await file.stat()).size !== this.size) return false;
      const buffer = Buffer.alloc(Math.min(MiB, this.size));
      for (const slice of this.slices()) {
        await file.read(buffer, 0, slice.length);
        if (!slice.equals(buffer.subarray(0, slice.length))) return false;
      }
      return true;
    } finally {
      await file.close();
    }
  }
}
