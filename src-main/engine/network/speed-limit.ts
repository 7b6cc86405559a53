/** Up to this much unused time may be made up for with a burst, so that late timers do not lower the rate. */
const MAX_CATCH_UP_MS = 120;
/** Bytes pass in batches worth this much time, so that the rate also holds over short periods. */
const BATCH_MS = 10;

/**
 * A rate limit that any number of downloads can share. Each reserves the time that its next batch of bytes takes at
 * that rate, and waits until the reservation ends. Reservations are served in the order in which they were made.
 */
export class SpeedLimit {
  #rate: number | null;
  /** When the last reservation ends. */
  #reservedUntil: number | undefined;

  constructor(rate: number | null) {
    this.#rate = rate;
  }

  /** Bytes a second, or null for no limit. */
  get rate(): number | null {
    return this.#rate;
  }

  set rate(rate: number | null) {
    if (rate !== this.#rate) this.#reservedUntil = undefined;
    this.#rate = rate;
  }

  /** How many bytes to reserve at once. It is more after unused time, so a download that another limit delayed catches up. */
  batchBytes(now: number): number {
    const unusedMs = Math.max(0, now - this.#nextReservationStart(now));
    return Math.ceil(((this.#rate ?? Infinity) * (BATCH_MS + unusedMs)) / 1000);
  }

  /** Returns the milliseconds to wait before `bytes` may pass. */
  reserve(bytes: number, now: number): number {
    if (this.#rate === null) return 0;
    this.#reservedUntil = this.#nextReservationStart(now) + (1000 * bytes) / this.#rate;
    return Math.max(0, this.#reservedUntil - now);
  }

  #nextReservationStart(now: number): number {
    return Math.max(this.#reservedUntil ?? now, now - MAX_CATCH_UP_MS);
  }
}
