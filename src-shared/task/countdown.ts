/** A timer given more than this fires at once, so a longer wait is served in laps. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A timer that can be paused, can run for any length, and is cheap to restart. */
export class Countdown {
  readonly #lengthMs: number;
  readonly #expire: () => void;
  /** What was left at `#since`, or undefined when not counting. */
  #leftMs: number | undefined;
  #since = 0;
  #restartedInLap = false;
  #paused = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(lengthMs: number, expire: () => void) {
    this.#lengthMs = lengthMs;
    this.#expire = expire;
  }

  get counting(): boolean {
    return this.#leftMs !== undefined;
  }

  /** Counts afresh. A timer that is already set is left alone, and makes up the rest when it fires. */
  start(lengthMs = this.#lengthMs): void {
    this.#leftMs = lengthMs;
    if (this.#timer === undefined) return this.#arm();
    this.#since = performance.now();
    this.#restartedInLap = true;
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
    const lapMs = Math.min(Math.ceil(this.#leftMs), LONGEST_TIMER_MS);
    this.#since = performance.now();
    this.#restartedInLap = false;
    this.#timer = setTimeout(() => this.#endLap(lapMs), lapMs);
  }

  #disarm(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #endLap(lapMs: number): void {
    this.#timer = undefined;
    const spentMs = this.#restartedInLap ? performance.now() - this.#since : lapMs;
    this.#leftMs = (this.#leftMs ?? 0) - spentMs;
    if (this.#leftMs > 0) return this.#arm();
    this.#leftMs = undefined;
    this.#expire();
  }
}
