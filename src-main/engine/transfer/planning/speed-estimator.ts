// How fast is each connection, and how fast would a new one be?
import type { Connection } from '../connection.ts';
import { LONGEST_WINDOW_MS } from '../../network/speed-meter.ts';
import type { Mirror } from '../mirror.ts';

/** Assumed until something is measured. Only its ratio to a file's size matters: it keeps small files whole. */
const NOMINAL_SPEED = 1024 ** 2;
const NOMINAL_ANSWER_MS = 100;
/** A connection this many times slower than its siblings is replaced. */
const LAGGARD_RATIO = 5;
const SHORTEST_WINDOW_MS = 250;
/** A window must be long enough for this much to pass, or a slow link would look like a stall. */
const WINDOW_BYTES = 128 * 1024;
const YOUNGEST_MEASURED_MS = 80;
const LEAST_TELLING_BYTES = 32 * 1024;
/** With no sibling to compare with, this much silence makes a laggard. */
const SILENCE_MS = 800;
/** How long the speed of siblings that have finished still sets the standard. */
const STANDARD_LIFE_MS = 3000;

export interface Assessment {
  connection: Connection;
  /** Bytes a second: measured where that is possible, else expected. */
  speed: number;
  isStraggler: boolean;
}

interface Standard {
  speed: number;
  /** The more connections share a link, the slower each is, so a standard set by few does not bind many. */
  connections: number;
  at: number;
}

const descending = (speeds: number[]): number[] => speeds.toSorted((a, b) => b - a);

export const responseMsOf = (mirror: Mirror): number => mirror.responseMs ?? NOMINAL_ANSWER_MS;

export class SpeedEstimator {
  readonly #standards = new Map<Mirror, Standard>();
  readonly #typical = new Map<Mirror, number>();
  readonly #peaks = new Map<Mirror, { speed: number; at: number }>();

  /** The most that its connections have lately given together. */
  capacity(mirror: Mirror): number {
    return this.#peaks.get(mirror)?.speed ?? 0;
  }

  expectedSpeed(mirror: Mirror): number {
    const typical = this.#typical.get(mirror);
    if (typical === undefined) return Math.max(NOMINAL_SPEED, ...this.#typical.values());
    // One connection that trickles says little of the next.
    return Math.max(typical, mirror.responseCount < 2 ? NOMINAL_SPEED : 1);
  }

  /** A connection that was too short-lived to measure still shows that at least this speed can be had. */
  learnFromEnded({ mirror, requestedAt, meter }: Connection, now: number): void {
    const speed = (1000 * meter.bytes) / (now - requestedAt);
    if (!(speed > (this.#standards.get(mirror)?.speed ?? 0)) || meter.bytes < LEAST_TELLING_BYTES) return;
    this.#standards.set(mirror, { speed, connections: Infinity, at: now });
    this.#typical.set(mirror, speed);
  }

  assess(connections: Connection[], now: number): Assessment[] {
    const measured = new Map(connections.map((connection) => [connection, this.#measure(connection, now)]));
    for (const mirror of new Set(connections.map((connection) => connection.mirror))) {
      const speeds = [...measured].flatMap(([connection, speed]) =>
        connection.mirror === mirror && speed !== undefined ? [speed] : [],
      );
      if (speeds.length > 0) this.#learn(mirror, descending(speeds), now);
    }
    const best = Math.max(...connections.map(({ mirror }) => this.#standards.get(mirror)?.speed ?? 0));
    return connections.map((connection) => {
      const { mirror } = connection;
      const speed = measured.get(connection);
      if (speed === undefined) return { connection, speed: this.expectedSpeed(mirror), isStraggler: false };
      const siblings = connections.filter((other) => other.mirror === mirror);
      const isFirst = siblings[0] === connection;
      // A slow mirror keeps its oldest connection: it still adds what it has.
      const standard = isFirst ? (this.#standards.get(mirror)?.speed ?? 0) : best;
      const mayLag =
        this.#isDelivering(mirror, now) ||
        (isFirst && siblings.every(({ requestedAt }) => now - requestedAt > SILENCE_MS));
      const isStraggler = mayLag && this.#lags(connection, speed, standard, now);
      return { connection, speed: isStraggler ? speed : Math.max(1, speed), isStraggler };
    });
  }

  /** While a server sends nothing at all, one new connection at a time is enough to learn when it is back. */
  #isDelivering(mirror: Mirror, now: number): boolean {
    return now - mirror.deliveredAt < this.#windowMs(mirror);
  }

  #windowMs(mirror: Mirror): number {
    const fillMs = (1000 * WINDOW_BYTES) / (this.#standards.get(mirror)?.speed || NOMINAL_SPEED);
    return Math.min(LONGEST_WINDOW_MS, Math.max(SHORTEST_WINDOW_MS, 2 * responseMsOf(mirror), fillMs));
  }

  #measure({ mirror, respondedAt, meter, isStandby }: Connection, now: number): number | undefined {
    if (isStandby || now - respondedAt < Math.max(YOUNGEST_MEASURED_MS, responseMsOf(mirror)))
      return undefined;
    return meter.speed(now, this.#windowMs(mirror));
  }

  /** `speeds` are those of one supplier's connections, fastest first. */
  #learn(mirror: Mirror, speeds: number[], now: number): void {
    const total = speeds.reduce((sum, each) => sum + each, 0);
    const peak = this.#peaks.get(mirror);
    if (!peak || total > peak.speed || now - peak.at > STANDARD_LIFE_MS)
      this.#peaks.set(mirror, { speed: total, at: now });

    // Among several, the very fastest may be a fluke.
    const speed = speeds[speeds.length > 3 ? 1 : 0] ?? 0;
    let standard = this.#standards.get(mirror);
    if (
      !standard ||
      speed >= standard.speed ||
      speeds.length > standard.connections ||
      now - standard.at > STANDARD_LIFE_MS
    ) {
      standard = { speed, connections: speeds.length, at: now };
      this.#standards.set(mirror, standard);
    }
    const floor = standard.speed / LAGGARD_RATIO;
    const healthy = speeds.filter((each) => each >= floor);
    this.#typical.set(mirror, healthy[healthy.length >> 1] ?? standard.speed);
  }

  #lags(
    { mirror, respondedAt, throttledAt, lastByteAt, isBusy }: Connection,
    speed: number,
    standard: number,
    now: number,
  ): boolean {
    const windowMs = this.#windowMs(mirror);
    if (isBusy || now - Math.max(respondedAt, throttledAt) < windowMs) return false;
    return speed < standard / LAGGARD_RATIO || now - lastByteAt > Math.max(SILENCE_MS, windowMs);
  }
}
