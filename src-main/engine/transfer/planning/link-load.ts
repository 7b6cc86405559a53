// Tells whether a download's connections together already get all that the link can carry.
import { MAX_WINDOW_MS, SpeedMeter } from '../../network/speed-meter.ts';
import type { Mirror } from '../mirror.ts';

/** Packets queue only in front of a link that is full. That shows as a round trip this much above the shortest. */
const QUEUEING_RATIO = 1.3;
const MIN_QUEUEING_MS = 15;
/** The link has room again once the present speed, or its steadier average, is below this fraction of the full speed. */
const MIN_PRESENT_FRACTION = 0.7;
const MIN_AVERAGE_FRACTION = 0.9;
/** Only a response shows the round-trip time. After this long without one, the queue may be gone. */
const EVIDENCE_LIFETIME_MS = 10_000;
/** The present speed is measured over at least this long, and at least two round trips. */
const MIN_WINDOW_MS = 250;

function isQueueing({ roundTripMs = 0, minRoundTripMs }: Mirror): boolean {
  return roundTripMs > Math.max(minRoundTripMs * QUEUEING_RATIO, minRoundTripMs + MIN_QUEUEING_MS);
}

export class LinkLoad {
  readonly #mirrors: Mirror[];
  readonly #meter: SpeedMeter;
  readonly #bytesAtStart: number;
  /** The average speed at the latest response, which is when the queue was last measured. */
  #atResponse = { speed: 0, at: -Infinity };

  constructor(mirrors: Mirror[], downloadedBytes: number, now: number) {
    this.#mirrors = mirrors;
    this.#meter = new SpeedMeter(now);
    this.#bytesAtStart = downloadedBytes;
  }

  /** The longest of the mirrors' present round-trip times. */
  get roundTripMs(): number {
    return Math.max(...this.#mirrors.map(({ roundTripMs = 0 }) => roundTripMs));
  }

  sample(downloadedBytes: number, now: number): void {
    this.#meter.bytes = downloadedBytes - this.#bytesAtStart;
    this.#meter.sample(now);
  }

  onResponse(now: number): void {
    this.#atResponse = { speed: this.#meter.speed(now, MAX_WINDOW_MS), at: now };
  }

  /** The total speed at present, in bytes a second. */
  speed(now: number): number {
    return this.#meter.speed(now, Math.max(MIN_WINDOW_MS, 2 * this.roundTripMs));
  }

  isFull(now: number): boolean {
    // A queue on the way to only some of the mirrors is at their end, and another mirror could add speed.
    if (!this.#mirrors.every((mirror) => mirror.dropped || isQueueing(mirror))) return false;
    const { speed: fullSpeed, at } = this.#atResponse;
    return (
      now - at < EVIDENCE_LIFETIME_MS &&
      this.speed(now) > MIN_PRESENT_FRACTION * fullSpeed &&
      this.#meter.speed(now, MAX_WINDOW_MS) > MIN_AVERAGE_FRACTION * fullSpeed
    );
  }
}
