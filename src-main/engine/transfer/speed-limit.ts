/** Unused time that may be made up for, so that late timers do not lower the rate. */
const SLACK_MS = 50;

/** A rate shared by everything that books bytes on it. Bookings pass in the order in which they were made. */
export class SpeedLimit {
  #rate: number | null;
  #bookedUntil = 0;

  constructor(rate: number | null) {
    this.#rate = rate;
  }

  /** Bytes a second, or null for no limit. */
  get rate(): number | null {
    return this.#rate;
  }

  set rate(rate: number | null) {
    if (rate !== this.#rate) this.#bookedUntil = 0;
    this.#rate = rate;
  }

  /** Returns the milliseconds to wait before `bytes` may pass. */
  book(bytes: number, now: number): number {
    if (this.#rate === null) return 0;
    this.#bookedUntil = Math.max(this.#bookedUntil, now - SLACK_MS) + (1000 * bytes) / this.#rate;
    return Math.max(0, this.#bookedUntil - now);
  }
}
