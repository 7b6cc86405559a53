/** How much unused memory the pool keeps. Buffers are reused because, on a fast link, allocation is the main cost. */
const MAX_POOL_BYTES = 18 * 1024 ** 2;

const pool: PooledBuffer[] = [];
let poolBytes = 0;
const byArrayBuffer = new WeakMap<ArrayBufferLike, PooledBuffer>();

/**
 * A reference-counted buffer that a socket reads into and the write queue writes to the file from, with no copy
 * between. It returns to the pool when its last reference is released.
 */
export class PooledBuffer {
  readonly memory: Buffer<ArrayBuffer>;
  #references = 0;

  private constructor(bytes: number) {
    // Unlike allocUnsafe, this never shares an ArrayBuffer between buffers, so the ArrayBuffer identifies this one.
    this.memory = Buffer.allocUnsafeSlow(bytes);
    byArrayBuffer.set(this.memory.buffer, this);
  }

  /** Returns a buffer of this size with one reference, which the caller must release. */
  static take(bytes: number): PooledBuffer {
    for (let pooled = pool.pop(); pooled; pooled = pool.pop()) {
      poolBytes -= pooled.memory.length;
      // Buffers of another size are dropped, so that the pool follows the size that sockets use now.
      if (pooled.memory.length === bytes) return pooled.retain();
    }
    return new PooledBuffer(bytes).retain();
  }

  /** The pooled buffer that `bytes` is a view of, if any. */
  static containing(bytes: Uint8Array): PooledBuffer | undefined {
    return byArrayBuffer.get(bytes.buffer);
  }

  /** While this is true, a write still needs the filled bytes, and the socket must not overwrite them. */
  get isShared(): boolean {
    return this.#references > 1;
  }

  retain(): this {
    this.#references++;
    return this;
  }

  release(): void {
    this.#references--;
    if (this.#references > 0 || poolBytes >= MAX_POOL_BYTES) return;
    pool.push(this);
    poolBytes += this.memory.length;
  }
}
