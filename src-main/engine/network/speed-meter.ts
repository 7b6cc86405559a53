/** The longest time over which a speed can be asked for. */
export const LONGEST_WINDOW_MS = 3000;

export class SpeedMeter {
  bytes = 0;
  #samples: { at: number; bytes: number }[];

  constructor(now: number) {
    this.#samples = [{ at: now, bytes: 0 }];
  }

  /** Call this regularly: it sets how finely the past is known. */
  sample(now: number): void {
    this.#samples.push({ at: now, bytes: this.bytes });
    while ((this.#samples[1]?.at ?? now) < now - LONGEST_WINDOW_MS) this.#samples.shift();
  }

  /** Bytes a second over about the last `windowMs`, or since the start if that is shorter. */
  speed(now: number, windowMs: number): number {
    const from = this.#samples.findLast(({ at }) => at <= now - windowMs) ?? this.#samples[0];
    return from && now > from.at ? (1000 * (this.bytes - from.bytes)) / (now - from.at) : 0;
  }
}
