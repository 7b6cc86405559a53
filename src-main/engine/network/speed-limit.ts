/** Unused time that may be made up for, so that late timers do not lower the rate. */
const SLACK_MS = 120;
/** Bytes pass in instalments of this long, so that the rate also holds over short times. */
const INSTALMENT_MS = 10;

/** A rate shared by everything that books bytes on it. Bookings pass in the order in which they were made. */
export class SpeedLimit {
  #rate: number | null;
  #bookedUntil: number | undefined;

  constructor(rate: number | null) {
    this.#rate = rate;
  }

  /** Bytes a second, or null for no limit. */
  get rate(): number | null {
    return this.#rate;
  }

  set rate(rate: number | null) {
    if (rate !== this.#rate) this.#bookedUntil = undefined;
    this.#rate = rate;
  }

  /** The bytes to book at one time. One who was kept waiting by another limit may catch up. */
  instalment(now: number): number {
    const idleMs = Math.max(0, now - this.#freeSince(now));
    return Math.ceil(((this.#rate ?? Infinity) * (INSTALMENT_MS + idleMs)) / 1000);
  }

  /** Returns the milliseconds to wait before `bytes` may pass. */
  book(bytes: number, now: number): number {
    if (this.#rate === null) return 0;
    this.#bookedUntil = this.#freeSince(now) + (1000 * bytes) / this.#rate;
    return Math.max(0, this.#bookedUntil - now);
  }

  #freeSince(now: number): number {
    return Math.max(this.#bookedUntil ?? now, now - SLACK_MS);
  }
}
