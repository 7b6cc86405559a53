/** The longest window that `speed` can average over. Older samples are discarded, to bound the memory used. */
export const MAX_WINDOW_MS = 3000;

/** Measures a speed over a sliding window of time. */
export class SpeedMeter {
  /** The running total, which the caller keeps up to date. */
  bytes = 0;
  #samples: { at: number; bytes: number }[];

  constructor(now: number) {
    this.#samples = [{ at: now, bytes: 0 }];
  }

  /** Records the running total. Call this regularly, because a window can start only at a sample. */
  sample(now: number): void {
    this.#samples.push({ at: now, bytes: this.bytes });
    // Keep one sample from before the longest window, for that window to start at.
    while ((this.#samples[1]?.at ?? now) < now - MAX_WINDOW_MS) this.#samples.shift();
  }

  /** Bytes a second over about the last `windowMs`, or since the start if that is shorter. */
  speed(now: number, windowMs: number): number {
    const from = this.#samples.findLast(({ at }) => at <= now - windowMs) ?? this.#samples[0];
    return from && now > from.at ? (1000 * (this.bytes - from.bytes)) / (now - from.at) : 0;
  }
}
