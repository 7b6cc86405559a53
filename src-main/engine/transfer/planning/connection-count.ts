// How many connections add speed? It finds out by trying more or fewer.

const NEAR_WINDOW_MS = 80;
/** Long enough for TCP to find its speed on a distant link. */
const FAR_WINDOW_MS = 1000;
const GROWTH = 4;
/** More connections must bring this much more speed, and fewer must keep this much of it. */
const WORTH_MORE = 1.2;
const ENOUGH_WITH_FEWER = 0.96;
/** Trying fewer may cost speed for a moment, which only a long download can afford. */
const LONG_DOWNLOAD_MS = 60_000;
const REST_AFTER_TOO_FEW_MS = 300_000;
/** An engine with less time to spare is itself the limit, and more connections would only add to its work. */
const LEAST_IDLE_SHARE = 0.35;
const FIRST_REST_MS = 1000;
const LONGEST_REST_MS = 30_000;

export interface Reading {
  now: number;
  /** Received so far. */
  bytes: number;
  bytesLeft: number;
  /** The most that settings and servers allow. */
  most: number;
  /** When the disk or a speed limit last held a connection back. */
  throttledAt: number;
  /** How long the engine has had nothing to do, in all. */
  idleMs: number;
}

export class ConnectionCount {
  target: number;
  readonly #windowMs: number;
  readonly #settleMs: number;
  #window: Reading | undefined;
  #measureAt: number;
  /** What to go back to if the count now being tried does not pay. */
  #before: { target: number; speed: number } | undefined;
  #tryMore = true;
  #restMs = FIRST_REST_MS;
  #mayShrinkAt = 0;

  /** `roundTripMs` is zero for a server so near that speeds show at once. */
  constructor(now: number, first: number, roundTripMs: number) {
    this.target = first;
    this.#windowMs = roundTripMs ? FAR_WINDOW_MS : NEAR_WINDOW_MS;
    this.#settleMs = Math.max(NEAR_WINDOW_MS / 2, 4 * roundTripMs);
    this.#measureAt = now;
  }

  observe(reading: Reading): void {
    const { now, bytes } = reading;
    if (now < this.#measureAt) return;
    const window = (this.#window ??= reading);
    const elapsedMs = now - window.now;
    if (elapsedMs < this.#windowMs) return;
    this.#window = undefined;
    const speed = (1000 * (bytes - window.bytes)) / elapsedMs;
    if (this.#before && !this.#conclude(this.#before, speed, now)) return;
    const isBusy = reading.idleMs - window.idleMs < elapsedMs * LEAST_IDLE_SHARE;
    this.#tryAnother(speed, reading, isBusy || reading.throttledAt >= window.now);
  }

  /** Returns whether the count that was tried is kept. */
  #conclude(before: { target: number; speed: number }, speed: number, now: number): boolean {
    this.#before = undefined;
    const triedMore = this.target > before.target;
    const pays = speed >= before.speed * (triedMore ? WORTH_MORE : ENOUGH_WITH_FEWER);
    this.#tryMore = pays === triedMore;
    if (pays) return true;
    if (!triedMore) this.#mayShrinkAt = now + REST_AFTER_TOO_FEW_MS;
    this.target = before.target;
    this.#measureAt = now + this.#restMs;
    this.#restMs = Math.min(LONGEST_REST_MS, this.#restMs * 2);
    return false;
  }

  #tryAnother(speed: number, { now, most, bytesLeft }: Reading, heldBack: boolean): void {
    const current = Math.min(this.target, most);
    const canGrow = current < most && !heldBack;
    const canShrink =
      current > 1 && now >= this.#mayShrinkAt && speed > 0 && (1000 * bytesLeft) / speed > LONG_DOWNLOAD_MS;
    if (!canGrow && !canShrink) return;
    this.#before = { target: current, speed };
    const grows = canGrow && (this.#tryMore || !canShrink);
    this.target = grows ? Math.min(most, current * GROWTH) : Math.ceil(current / 2);
    this.#measureAt = now + this.#settleMs;
  }
}
