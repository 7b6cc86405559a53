/** How late a timer may fire without costing the link any of its rate. */
const SLACK_MS = 15;

/** A simulated network link of `rate` bytes a second, shared by every response that is given it. */
export class Link {
  rate;
  #busyUntil = 0;

  constructor(rate: number) {
    this.rate = rate;
  }

  /** Returns the milliseconds until `bytes` more have passed. */
  delayFor(bytes: number) {
    const now = performance.now();
    this.#busyUntil = Math.max(this.#busyUntil, now - SLACK_MS) + (1000 * bytes) / this.rate;
    return this.#busyUntil - now;
  }
}

/**
 * Lets `bytes` through, in total over the responses that are given it, and blocks the rest until `open` is called.
 */
export class Gate {
  #left;
  #opened = Promise.withResolvers<void>();
  #reached = Promise.withResolvers<void>();
  /** Resolves once the gate is blocking a response. */
  reached = this.#reached.promise;

  constructor(bytes: number) {
    this.#left = bytes;
  }

  async pass(bytes: number) {
    this.#left -= bytes;
    if (this.#left >= 0) return;
    this.#reached.resolve();
    await this.#opened.promise;
  }

  open() {
    this.#opened.resolve();
  }
}
