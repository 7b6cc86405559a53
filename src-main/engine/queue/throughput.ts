/** The time constant of the moving average. It is long enough to bridge the gaps between small files. */
const SMOOTHING_MS = 4000;
/** Before this much time has passed, the average says little. */
const MIN_MEASURED_MS = 1000;
/** After this long without a byte the downloads have stopped, and the next byte begins a new measurement. */
const IDLE_MS = 15_000;

interface Measurement {
  startedAt: number;
  updatedAt: number;
  /** The bytes so far, each weighted by how recent it was at `updatedAt`. */
  weightedBytes: number;
}

const weightAfter = (elapsedMs: number): number => Math.exp(-elapsedMs / SMOOTHING_MS);

/**
 * Measures how fast groups of downloads advance. Adding up the speeds of the running downloads would not do, since a
 * small file ends before it has a speed.
 */
export class Throughput<Group> {
  readonly #measurements = new Map<Group, Measurement>();

  add(group: Group, bytes: number, now = performance.now()): void {
    const measurement = this.#measurements.get(group);
    if (measurement && now - measurement.updatedAt < IDLE_MS) {
      measurement.weightedBytes =
        measurement.weightedBytes * weightAfter(now - measurement.updatedAt) + bytes;
      measurement.updatedAt = now;
      return;
    }
    for (const [other, { updatedAt }] of this.#measurements)
      if (now - updatedAt >= IDLE_MS) this.#measurements.delete(other);
    // Nothing says how long these first bytes took, so they only start the clock.
    this.#measurements.set(group, { startedAt: now, updatedAt: now, weightedBytes: 0 });
  }

  /** Bytes a second, or 0 if that is not known. */
  speed(group: Group, now = performance.now()): number {
    const measurement = this.#measurements.get(group);
    if (!measurement) return 0;
    const { startedAt, updatedAt, weightedBytes } = measurement;
    if (now - startedAt < MIN_MEASURED_MS || now - updatedAt >= IDLE_MS) return 0;
    const weightedMs = SMOOTHING_MS * (1 - weightAfter(now - startedAt));
    return Math.round((1000 * weightedBytes * weightAfter(now - updatedAt)) / weightedMs);
  }
}
