/** Slabs are kept for reuse because, on a fast link, allocation is the main cost. */
const MOST_SPARE_BYTES = 18 * 1024 ** 2;

const spare: PooledBuffer[] = [];
const owners = new WeakMap<ArrayBufferLike, PooledBuffer>();
let spareBytes = 0;

/**
 * Memory that a socket reads into and a thread writes from, with no copy between. Whoever took it fills it, and may
 * overwrite nothing while it is shared.
 */
export class PooledBuffer {
  readonly memory: Buffer<ArrayBuffer>;
  #holders = 0;

  private constructor(bytes: number) {
    this.memory = Buffer.allocUnsafeSlow(bytes);
    owners.set(this.memory.buffer, this);
  }

  /** The caller holds it. */
  static take(bytes: number): PooledBuffer {
    for (let pooled; (pooled = spare.pop());) {
      spareBytes -= pooled.memory.length;
      if (pooled.memory.length === bytes) return pooled.hold();
      pooled.#free();
    }
    return new PooledBuffer(bytes).hold();
  }

  static around(bytes: Uint8Array): PooledBuffer | undefined {
    return owners.get(bytes.buffer);
  }

  get isShared(): boolean {
    return this.#holders > 1;
  }

  hold(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders > 0) return;
    if (spareBytes >= MOST_SPARE_BYTES) return this.#free();
    spare.push(this);
    spareBytes += this.memory.length;
  }

  /** At once: the collector would leave it until its next full round. */
  #free(): void {
    this.memory.buffer.transfer(0);
  }
}
