// Measures each connection's speed, finds the stragglers, and predicts the speed of a new connection to each mirror.
// All speeds are in bytes a second.
import type { Connection } from '../connection.ts';
import { MAX_WINDOW_MS } from '../../network/speed-meter.ts';
import type { Mirror } from '../mirror.ts';

/** Assumed until a speed is measured. Only its ratio to a file's size matters: it keeps small files from being split. */
const DEFAULT_SPEED = 1024 ** 2;
/** Assumed until a mirror has responded. It is typical of a server on the internet. */
const DEFAULT_RESPONSE_MS = 100;
/** A connection this many times slower than the reference speed is a straggler. Smaller differences are normal. */
const STRAGGLER_RATIO = 5;
/** Connections share a full link unevenly, and a replacement could add nothing, so there only this ratio counts. */
const STRAGGLER_RATIO_ON_FULL_LINK = 40;
/** Bytes arrive in bursts, so a speed is averaged over at least this long. */
const MIN_WINDOW_MS = 250;
/** The averaging window must also be long enough for this much to arrive, or a slow link would look like a stall. */
const MIN_WINDOW_BYTES = 128 * 1024;
/** A response younger than this is still speeding up, and is not measured. */
const MIN_RESPONSE_AGE_MS = 80;
/** A connection that ended with fewer bytes than this says nothing about speed. */
const MIN_MEASURABLE_BYTES = 32 * 1024;
/** This much silence makes a connection a straggler, even with no other connection to compare it with. */
const STALL_TIMEOUT_MS = 800;
const STALL_ROUND_TRIPS = 5;
/** How long a past speed is remembered, so that connections that have finished still serve for comparison. */
const SPEED_MEMORY_MS = 3000;

export interface Assessment {
  connection: Connection;
  /** The measured speed, or the expected speed if the connection is too new to measure or is on standby. */
  speed: number;
  /** The connection is stalled or far slower than the others, and should be replaced. */
  isStraggler: boolean;
}

/** The speed that a good connection to a mirror has recently reached. Stragglers are found by comparison with it. */
interface Reference {
  speed: number;
  /** How many connections shared the mirror then. With more, each is slower, so the reference no longer applies. */
  connectionCount: number;
  measuredAt: number;
}

/** The expected time from a request to the start of its response. */
export const expectedResponseMs = (mirror: Mirror): number => mirror.responseMs ?? DEFAULT_RESPONSE_MS;

/** The silence after which a connection counts as stalled. TCP needs a few round trips to repair a loss. */
export const stallTimeoutMs = (mirror: Mirror): number =>
  Math.max(STALL_TIMEOUT_MS, STALL_ROUND_TRIPS * (mirror.roundTripMs ?? 0));

/** Learns each mirror's speeds from the connections that are passed to `assess` and `recordEnded`. */
export class SpeedEstimator {
  readonly #references = new Map<Mirror, Reference>();
  /** The median speed of each mirror's connections, stragglers aside. */
  readonly #typicalSpeeds = new Map<Mirror, number>();
  readonly #peakTotals = new Map<Mirror, { speed: number; measuredAt: number }>();

  /** The highest speed that a mirror's connections have recently reached together. */
  capacity(mirror: Mirror): number {
    return this.#peakTotals.get(mirror)?.speed ?? 0;
  }

  isMeasured(mirror: Mirror): boolean {
    return this.#typicalSpeeds.has(mirror);
  }

  /** The likely speed of a new connection. An unmeasured mirror is assumed to match the best, so that it gets tried. */
  expectedSpeed(mirror: Mirror): number {
    const typical = this.#typicalSpeeds.get(mirror);
    if (typical === undefined) return Math.max(DEFAULT_SPEED, ...this.#typicalSpeeds.values());
    // A single slow connection is no evidence that the next will be slow too.
    return Math.max(typical, mirror.responseCount < 2 ? DEFAULT_SPEED : 1);
  }

  /** A connection that ended too soon for `assess` to measure it still shows that its average speed is possible. */
  recordEnded({ mirror, requestedAt, meter }: Connection, now: number): void {
    if (meter.bytes < MIN_MEASURABLE_BYTES) return;
    const speed = (1000 * meter.bytes) / (now - requestedAt);
    if (speed <= this.#referenceSpeed(mirror)) return;
    this.#references.set(mirror, { speed, connectionCount: Infinity, measuredAt: now });
    this.#typicalSpeeds.set(mirror, speed);
  }

  /** Measures the open connections, which are listed oldest first, and updates what is known of their mirrors. */
  assess(connections: Connection[], isLinkFull: boolean, now: number): Assessment[] {
    const measured = new Map(connections.map((connection) => [connection, this.#measure(connection, now)]));
    const connectionsTo = (mirror: Mirror): Connection[] =>
      connections.filter((each) => each.mirror === mirror);
    for (const mirror of new Set(connections.map((connection) => connection.mirror))) {
      const speeds = connectionsTo(mirror).flatMap((connection) => measured.get(connection) ?? []);
      if (speeds.length === 0) continue;
      this.#updatePeakTotal(mirror, speeds, now);
      this.#updateConnectionSpeeds(mirror, speeds, now);
    }

    const bestReference = Math.max(...connections.map(({ mirror }) => this.#referenceSpeed(mirror)));
    const ratio = isLinkFull ? STRAGGLER_RATIO_ON_FULL_LINK : STRAGGLER_RATIO;
    return connections.map((connection) => {
      const { mirror } = connection;
      const speed = measured.get(connection);
      if (speed === undefined) return { connection, speed: this.expectedSpeed(mirror), isStraggler: false };

      const siblings = connectionsTo(mirror);
      const isOldest = siblings[0] === connection;
      // A mirror's oldest connection is compared with that mirror alone, so that a slow mirror still adds what it can.
      const reference = isOldest ? this.#referenceSpeed(mirror) : bestReference;
      // While a mirror sends nothing at all, replacing one connection at a time is enough to learn when it is back.
      const hasRecentRequest = siblings.some(({ requestedAt }) => now - requestedAt <= STALL_TIMEOUT_MS);
      const mayBeReplaced = this.#isDelivering(mirror, now) || (isOldest && !hasRecentRequest);
      const isStraggler = mayBeReplaced && this.#isSlowOrStalled(connection, speed < reference / ratio, now);
      return { connection, speed: isStraggler ? speed : Math.max(1, speed), isStraggler };
    });
  }

  #referenceSpeed(mirror: Mirror): number {
    return this.#references.get(mirror)?.speed ?? 0;
  }

  #isDelivering(mirror: Mirror, now: number): boolean {
    return now - mirror.deliveredAt < this.#windowMs(mirror);
  }

  /** The time over which speeds are averaged. It is longer for a slow or distant mirror. */
  #windowMs(mirror: Mirror): number {
    const fillMs = (1000 * MIN_WINDOW_BYTES) / (this.#referenceSpeed(mirror) || DEFAULT_SPEED);
    const repairMs = STALL_ROUND_TRIPS * (mirror.roundTripMs ?? 0);
    return Math.min(MAX_WINDOW_MS, Math.max(MIN_WINDOW_MS, 2 * expectedResponseMs(mirror), repairMs, fillMs));
  }

  /** Undefined for a connection that is on standby or too new to measure. */
  #measure({ mirror, respondedAt, meter, isStandby }: Connection, now: number): number | undefined {
    const isTooNew = now - respondedAt < Math.max(MIN_RESPONSE_AGE_MS, expectedResponseMs(mirror));
    return isStandby || isTooNew ? undefined : meter.speed(now, this.#windowMs(mirror));
  }

  #updatePeakTotal(mirror: Mirror, speeds: number[], now: number): void {
    const total = speeds.reduce((sum, each) => sum + each, 0);
    const peak = this.#peakTotals.get(mirror);
    if (!peak || total > peak.speed || now - peak.measuredAt > SPEED_MEMORY_MS) {
      this.#peakTotals.set(mirror, { speed: total, measuredAt: now });
    }
  }

  /** Updates a mirror's reference speed and typical speed from the `speeds` of its connections. */
  #updateConnectionSpeeds(mirror: Mirror, speeds: number[], now: number): void {
    const fastestFirst = speeds.toSorted((a, b) => b - a);
    // Among four or more connections the fastest may be an outlier, so the second fastest counts.
    const speed = fastestFirst[speeds.length > 3 ? 1 : 0] ?? 0;
    let reference = this.#references.get(mirror);
    if (
      !reference ||
      speed >= reference.speed ||
      speeds.length > reference.connectionCount ||
      now - reference.measuredAt > SPEED_MEMORY_MS
    ) {
      reference = { speed, connectionCount: speeds.length, measuredAt: now };
      this.#references.set(mirror, reference);
    }
    const minHealthySpeed = reference.speed / STRAGGLER_RATIO;
    const healthy = fastestFirst.filter((each) => each >= minHealthySpeed);
    const median = healthy[Math.floor(healthy.length / 2)];
    this.#typicalSpeeds.set(mirror, median ?? reference.speed);
  }

  #isSlowOrStalled(connection: Connection, isSlow: boolean, now: number): boolean {
    const { mirror, respondedAt, throttledAt, lastByteAt, isBusy } = connection;
    const windowMs = this.#windowMs(mirror);
    // A connection is judged only after a whole window in which it did not wait for the disk or a speed limit.
    if (isBusy || now - Math.max(respondedAt, throttledAt) < windowMs) return false;
    const silenceMs = now - lastByteAt;
    if (silenceMs > Math.max(stallTimeoutMs(mirror), windowMs)) return true;
    // A lost packet holds up the bytes behind it, which then arrive all at once.
    const mayBeRepairing =
      windowMs < STALL_ROUND_TRIPS * (mirror.roundTripMs ?? 0) && silenceMs > windowMs / 2;
    return isSlow && !mayBeRepairing;
  }
}
