/** How long a disk that was slow is left to the threads. */
const REST_MS = 2000;
/** The weight of the latest operation. One that the system merely interrupted should not tip the average. */
const SMOOTHING = 0.1;

/**
 * A file operation done on the spot costs a fraction of one sent to a thread, but holds up the engine while it runs.
 * This times one kind of operation, and says whether the disk is quick enough at it.
 */
class Promptness {
  readonly #slowMs: number;
  #averageMs = 0;
  #slowUntil = 0;

  constructor(slowMs: number) {
    this.#slowMs = slowMs;
  }

  get isQuick(): boolean {
    return performance.now() >= this.#slowUntil;
  }

  time<T>(operation: () => T): T {
    const began = performance.now();
    try {
      return operation();
    } finally {
      const now = performance.now();
      this.#averageMs += (now - began - this.#averageMs) * SMOOTHING;
      if (this.#averageMs > this.#slowMs) [this.#slowUntil, this.#averageMs] = [now + REST_MS, 0];
    }
  }

  async run<T>(onTheSpot: () => T, inThread: () => Promise<T>): Promise<T> {
    return this.isQuick ? this.time(onTheSpot) : inThread();
  }
}

/** Opening, closing, linking and deleting take microseconds on a local disk, and a round trip on a network's. */
export const naming = new Promptness(1);
/** A write into the system's cache takes well under a millisecond, until that is full. */
export const writing = new Promptness(4);
