/** `setTimeout` fires at once for a delay above this, so a longer wait uses several timers in a row. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** A timer that can be paused, can run for any length, and is cheap to restart. */
export class Countdown {
  readonly #lengthMs: number;
  readonly #expire: () => void;
  /** The time that remained at `#since`, or undefined when not counting. */
  #leftMs: number | undefined;
  #since = 0;
  #restartedSinceArmed = false;
  #paused = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(lengthMs: number, expire: () => void) {
    this.#lengthMs = lengthMs;
    this.#expire = expire;
  }

  get counting(): boolean {
    return this.#leftMs !== undefined;
  }

  /**
   * Starts or restarts the countdown. A pending timer is kept, which makes a restart cheap: when it fires, another
   * timer is set for the remaining time.
   */
  start(lengthMs = this.#lengthMs): void {
    this.#leftMs = lengthMs;
    if (this.#timer === undefined) return this.#arm();
    this.#since = performance.now();
    this.#restartedSinceArmed = true;
  }

  stop(): void {
    this.#leftMs = undefined;
    this.#disarm();
  }

  pause(): void {
    this.#paused = true;
    if (this.#timer === undefined || this.#leftMs === undefined) return;
    this.#leftMs = Math.max(0, this.#leftMs - (performance.now() - this.#since));
    this.#disarm();
  }

  resume(): void {
    this.#paused = false;
    if (this.#timer === undefined) this.#arm();
  }

  #arm(): void {
    if (this.#paused || this.#leftMs === undefined || this.#leftMs === Infinity) return;
    const timerMs = Math.min(Math.ceil(this.#leftMs), MAX_TIMER_MS);
    this.#since = performance.now();
    this.#restartedSinceArmed = false;
    this.#timer = setTimeout(() => this.#onTimer(timerMs), timerMs);
  }

  #disarm(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #onTimer(timerMs: number): void {
    this.#timer = undefined;
    const spentMs = this.#restartedSinceArmed ? performance.now() - this.#since : timerMs;
    this.#leftMs = (this.#leftMs ?? 0) - spentMs;
    if (this.#leftMs > 0) return this.#arm();
    this.#leftMs = undefined;
    this.#expire();
  }
}
