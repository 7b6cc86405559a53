export const SLAB_BYTES = 512 * 1024;
/** Slabs are kept for reuse because, on a fast link, allocation is the main cost. */
const MOST_SPARE = 36;

const spare: Slab[] = [];
const owners = new WeakMap<ArrayBufferLike, Slab>();

/**
 * Memory that a socket reads into and a thread writes from, with no copy between. Whoever took it fills it, and may
 * overwrite nothing while it is shared.
 */
export class Slab {
  readonly memory = Buffer.allocUnsafeSlow(SLAB_BYTES);
  #holders = 0;

  private constructor() {
    owners.set(this.memory.buffer, this);
  }

  /** The caller holds it. */
  static take(): Slab {
    return (spare.pop() ?? new Slab()).hold();
  }

  static around(bytes: Uint8Array): Slab | undefined {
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
    if (--this.#holders === 0 && spare.length < MOST_SPARE) spare.push(this);
  }
}
