// Finds the fewest connections that download at full speed, by trying more or fewer and comparing the total speeds.

/** How long a speed is measured on a nearby server, where a connection reaches full speed at once. */
const NEAR_WINDOW_MS = 80;
/** How long a speed is measured on a distant server, where TCP needs time to reach full speed. */
const MIN_FAR_WINDOW_MS = 1000;
const MAX_FAR_WINDOW_MS = 3000;
/** Within those bounds, a window spans this many round trips, since a lost packet holds up bytes for about one. */
const WINDOW_ROUND_TRIPS = 6;
/** After the count changes, measuring waits for TCP to adapt: this many round trips, or the minimum. */
const WARM_UP_ROUND_TRIPS = 6;
const MIN_WARM_UP_MS = NEAR_WINDOW_MS / 2;
/** An increase multiplies the count by this, so that two steps lead from 1 connection to 16. */
const GROWTH_FACTOR = 4;
const SMALL_GROWTH_FACTOR = 4 / 3;
/** So few connections leave room for the user's other traffic, and still do with one more that tests for a gain. */
const FEW_CONNECTIONS = 3;
/** A higher count is kept only if it multiplies the speed by this much. A smaller gain may be noise. */
const MIN_SPEED_RATIO_WITH_MORE = 1.2;
/** A lower count is kept only if this fraction of the speed remains. */
const MIN_SPEED_RATIO_WITH_FEWER = 0.92;
/** A test of fewer connections is abandoned as soon as half a window shows less than this fraction of the speed. */
const ABANDON_SPEED_RATIO = 0.7;
/** A lower count is worth a test only if it is at most this fraction of the present one. */
const MAX_SHRINK_FRACTION = 0.75;
/** Trying fewer connections may cost speed for a moment, so it is done only with this much time left. */
const MIN_TIME_LEFT_TO_SHRINK_MS = 10_000;
/** For this long, a count that has proved too low is not tried again. */
const SHRINK_BACKOFF_MS = 300_000;
/** If the event loop is idle for less of the time, the CPU is the bottleneck, and more connections only add work. */
const MIN_IDLE_FRACTION = 0.35;
/** The pause after a failed experiment. It doubles each time, so that a steady download is seldom disturbed. */
const MIN_BACKOFF_MS = 1000;
const MAX_BACKOFF_MS = 30_000;
/** A pause ends early once the speed has changed by this factor, since the best count may have changed with it. */
const CHANGED_SPEED_RATIO = 1.4;

/** The state of the download at one moment. */
export interface ProgressSnapshot {
  now: number;
  /** The bytes received so far. */
  bytes: number;
  bytesLeft: number;
  /** How many connections are downloading. It lags behind a lower target, as they stop at the ends of their ranges. */
  connections: number;
  /** The most connections that the settings and the servers allow. */
  maxConnections: number;
  /** The present round-trip time, with the time that packets spend in queues. */
  roundTripMs: number;
  /** When a connection last had to wait for the disk or a speed limit. */
  throttledAt: number;
  /** The total time for which the event loop has been idle. */
  idleMs: number;
}

/** The count and the speed before an experiment, which its result is compared with. */
interface Baseline {
  target: number;
  speed: number;
}

const speedBetween = (from: ProgressSnapshot, to: ProgressSnapshot): number =>
  (1000 * (to.bytes - from.bytes)) / (to.now - from.now);

/**
 * Tunes the number of connections by experiment: it measures the speed over a window of time, changes `target`,
 * measures again, and undoes the change unless it helped.
 */
export class ConnectionCount {
  /** How many connections should be downloading. */
  target: number;
  readonly #isNear: boolean;
  readonly #warmUpMs: number;
  /** Set while a speed is being measured. */
  #windowStart: ProgressSnapshot | undefined;
  /** The start of the shorter window over which a test of fewer connections is watched. */
  #watchStart: ProgressSnapshot | undefined;
  #nextWindowAt: number;
  /** Set while `target` is an experiment. */
  #baseline: Baseline | undefined;
  /** After a failed experiment: when the next may start, and the speed that the kept count had. */
  #pause: { until: number; speed: number } | undefined;
  #backoffMs = MIN_BACKOFF_MS;
  /** The last change that was kept. It decides the direction and the size of the next. */
  #lastChange: 'more' | 'fewer' | undefined;
  /** The estimated count that full speed needs, from a failed test of fewer. */
  #needed = { count: FEW_CONNECTIONS, until: 0 };

  /** `roundTripMs` is zero for a server so near that a change in speed shows at once. */
  constructor(now: number, initialTarget: number, roundTripMs: number) {
    this.target = initialTarget;
    this.#isNear = roundTripMs === 0;
    this.#warmUpMs = Math.max(MIN_WARM_UP_MS, WARM_UP_ROUND_TRIPS * roundTripMs);
    this.#nextWindowAt = this.#isNear ? now : now + 2 * this.#warmUpMs;
  }

  /** Whether `target` may soon be lowered again. */
  get isTryingMore(): boolean {
    return this.#baseline !== undefined && this.target > this.#baseline.target;
  }

  /** Discards the measurement and the experiment that an outage has spoilt. */
  restart(now: number): void {
    this.target = this.#baseline?.target ?? this.target;
    this.#baseline = undefined;
    this.#measureAfterWarmUp(now + this.#warmUpMs);
  }

  /** Call this regularly. It may change `target` whenever a measuring window ends. */
  observe(snapshot: ProgressSnapshot): void {
    const { now } = snapshot;
    if (this.#baseline && !this.isTryingMore) this.#watchShrinking(this.#baseline, snapshot);
    if (snapshot.connections > this.target) this.#measureAfterWarmUp(now);
    if (now < this.#nextWindowAt) return;
    this.#windowStart ??= snapshot;
    const start = this.#windowStart;
    const elapsedMs = now - start.now;
    if (elapsedMs < this.#windowMs(snapshot)) return;

    this.#windowStart = undefined;
    const speed = speedBetween(start, snapshot);
    const isUndone = this.#baseline && !this.#finishExperiment(this.#baseline, speed, snapshot);
    if (isUndone || this.#isPaused(speed, now)) return;
    const isCpuBound = snapshot.idleMs - start.idleMs < elapsedMs * MIN_IDLE_FRACTION;
    const wasThrottled = snapshot.throttledAt >= start.now;
    this.#startExperiment(speed, snapshot, isCpuBound || wasThrottled);
  }

  #windowMs({ roundTripMs }: ProgressSnapshot): number {
    if (this.#isNear) return NEAR_WINDOW_MS;
    return Math.min(MAX_FAR_WINDOW_MS, Math.max(MIN_FAR_WINDOW_MS, WINDOW_ROUND_TRIPS * roundTripMs));
  }

  #measureAfterWarmUp(now: number): void {
    this.#windowStart = undefined;
    this.#nextWindowAt = now + this.#warmUpMs;
  }

  #isPaused(speed: number, now: number): boolean {
    const pause = this.#pause;
    if (!pause || now >= pause.until) return false;
    // A nearby server's windows are too short to tell a change from noise.
    if (this.#isNear) return true;
    return speed < pause.speed * CHANGED_SPEED_RATIO && speed > pause.speed / CHANGED_SPEED_RATIO;
  }

  #watchShrinking(baseline: Baseline, snapshot: ProgressSnapshot): void {
    this.#watchStart ??= snapshot;
    if (snapshot.now - this.#watchStart.now < this.#windowMs(snapshot) / 2) return;
    const speed = speedBetween(this.#watchStart, snapshot);
    const connections = (this.#watchStart.connections + snapshot.connections) / 2;
    this.#watchStart = snapshot;
    if (speed < baseline.speed * ABANDON_SPEED_RATIO)
      this.#finishExperiment(baseline, speed, { ...snapshot, connections });
  }

  /** Keeps the count that was tried and returns true, or goes back to the baseline and returns false. */
  #finishExperiment(baseline: Baseline, speed: number, { now, connections }: ProgressSnapshot): boolean {
    const triedMore = this.isTryingMore;
    this.#baseline = undefined;
    const minRatio = triedMore ? MIN_SPEED_RATIO_WITH_MORE : MIN_SPEED_RATIO_WITH_FEWER;
    if (speed >= baseline.speed * minRatio) {
      this.#lastChange = triedMore ? 'more' : 'fewer';
      if (triedMore) this.#needed = { count: baseline.target + 1, until: now + SHRINK_BACKOFF_MS };
      return true;
    }

    if (!triedMore) {
      const count = Math.ceil((Math.max(connections, this.target) * baseline.speed) / speed);
      this.#needed = { count, until: now + SHRINK_BACKOFF_MS };
    }
    this.target = baseline.target;
    this.#pause = { until: now + this.#backoffMs, speed: baseline.speed };
    this.#backoffMs = Math.min(MAX_BACKOFF_MS, this.#backoffMs * 2);
    this.#measureAfterWarmUp(now);
    return false;
  }

  /** `isLimitedLocally` means that the CPU, the disk or a speed limit sets the speed, so more connections cannot help. */
  #startExperiment(speed: number, snapshot: ProgressSnapshot, isLimitedLocally: boolean): void {
    const { now, maxConnections, bytesLeft } = snapshot;
    const current = Math.min(this.target, maxConnections);
    const fewer = Math.max(FEW_CONNECTIONS, now < this.#needed.until ? this.#needed.count : 0);
    const hasLongToGo = speed > 0 && (1000 * bytesLeft) / speed > MIN_TIME_LEFT_TO_SHRINK_MS;
    const canGrow = current < maxConnections && !isLimitedLocally;
    const canShrink = fewer <= current * MAX_SHRINK_FRACTION && hasLongToGo;
    if (!canGrow && !canShrink) return;

    // Once the link has proved to be full, a gain is tested with a small step that the user's other traffic can bear.
    const factor = this.#lastChange === 'fewer' ? SMALL_GROWTH_FACTOR : GROWTH_FACTOR;
    const more = Math.min(maxConnections, Math.ceil(current * factor));
    const isGrowing = this.#lastChange === 'more' && !this.#pause;
    this.target = canGrow && (isGrowing || !canShrink) ? more : fewer;
    this.#baseline = { target: current, speed };
    this.#pause = undefined;
    this.#watchStart = undefined;
    this.#measureAfterWarmUp(now);
  }
}
