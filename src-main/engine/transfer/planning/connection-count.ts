// Finds the number of connections that downloads fastest, by trying more or fewer and comparing the speeds.

/** How long a speed is measured on a nearby server, where a connection reaches full speed at once. */
const NEAR_WINDOW_MS = 80;
/** How long a speed is measured on a distant server, where TCP needs time to reach full speed. */
const FAR_WINDOW_MS = 1000;
/** After the count changes, measuring waits for new connections to start: this many round trips, or the minimum. */
const WARM_UP_ROUND_TRIPS = 4;
const MIN_WARM_UP_MS = NEAR_WINDOW_MS / 2;
/** An increase multiplies the count by this, so that two steps lead from 1 connection to 16. */
const GROWTH_FACTOR = 4;
/** A higher count is kept only if it multiplies the speed by this much. A smaller gain may be noise. */
const MIN_SPEED_RATIO_WITH_MORE = 1.2;
/** A lower count is kept only if this fraction of the speed remains. */
const MIN_SPEED_RATIO_WITH_FEWER = 0.96;
/** Trying fewer connections may cost speed for a moment, so it is done only with this much time left. */
const MIN_TIME_LEFT_TO_SHRINK_MS = 60_000;
/** Once fewer connections have proved slower, that is not tried again for this long. */
const SHRINK_BACKOFF_MS = 300_000;
/** If the event loop is idle for less of the time, the CPU is the bottleneck, and more connections only add work. */
const MIN_IDLE_FRACTION = 0.35;
/** The pause after a failed experiment. It doubles each time, so that a steady download is seldom disturbed. */
const MIN_BACKOFF_MS = 1000;
const MAX_BACKOFF_MS = 30_000;

/** The state of the download at one moment. */
export interface ProgressSnapshot {
  now: number;
  /** The bytes received so far. */
  bytes: number;
  bytesLeft: number;
  /** The most connections that the settings and the servers allow. */
  maxConnections: number;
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

/**
 * Tunes the number of connections by experiment: it measures the speed over a window of time, changes `target`,
 * measures again, and undoes the change unless it helped.
 */
export class ConnectionCount {
  /** How many connections should be downloading. */
  target: number;
  readonly #windowMs: number;
  readonly #warmUpMs: number;
  /** Set while a speed is being measured. */
  #windowStart: ProgressSnapshot | undefined;
  #nextWindowAt: number;
  /** Set while `target` is an experiment. */
  #baseline: Baseline | undefined;
  /** The direction of the next experiment, where both are possible. */
  #prefersMore = true;
  #backoffMs = MIN_BACKOFF_MS;
  #mayShrinkAt = 0;

  /** `roundTripMs` is zero for a server so near that a change in speed shows at once. */
  constructor(now: number, initialTarget: number, roundTripMs: number) {
    this.target = initialTarget;
    this.#windowMs = roundTripMs ? FAR_WINDOW_MS : NEAR_WINDOW_MS;
    this.#warmUpMs = Math.max(MIN_WARM_UP_MS, WARM_UP_ROUND_TRIPS * roundTripMs);
    this.#nextWindowAt = now;
  }

  /** Call this regularly. It may change `target` whenever a measuring window ends. */
  observe(snapshot: ProgressSnapshot): void {
    const { now, bytes } = snapshot;
    if (now < this.#nextWindowAt) return;
    this.#windowStart ??= snapshot;
    const start = this.#windowStart;
    const elapsedMs = now - start.now;
    if (elapsedMs < this.#windowMs) return;

    this.#windowStart = undefined;
    const speed = (1000 * (bytes - start.bytes)) / elapsedMs;
    if (this.#baseline) {
      const isKept = this.#finishExperiment(this.#baseline, speed, now);
      if (!isKept) return;
    }
    const isCpuBound = snapshot.idleMs - start.idleMs < elapsedMs * MIN_IDLE_FRACTION;
    const wasThrottled = snapshot.throttledAt >= start.now;
    this.#startExperiment(speed, snapshot, isCpuBound || wasThrottled);
  }

  /** Keeps the count that was tried and returns true, or goes back to the baseline and returns false. */
  #finishExperiment(baseline: Baseline, speed: number, now: number): boolean {
    this.#baseline = undefined;
    const triedMore = this.target > baseline.target;
    const minRatio = triedMore ? MIN_SPEED_RATIO_WITH_MORE : MIN_SPEED_RATIO_WITH_FEWER;
    const succeeded = speed >= baseline.speed * minRatio;
    // Go on in the same direction after a success, and turn round after a failure.
    this.#prefersMore = succeeded ? triedMore : !triedMore;
    if (succeeded) return true;

    if (!triedMore) this.#mayShrinkAt = now + SHRINK_BACKOFF_MS;
    this.target = baseline.target;
    this.#nextWindowAt = now + this.#backoffMs;
    this.#backoffMs = Math.min(MAX_BACKOFF_MS, this.#backoffMs * 2);
    return false;
  }

  /** `isLimitedLocally` means that the CPU, the disk or a speed limit sets the speed, so more connections cannot help. */
  #startExperiment(speed: number, snapshot: ProgressSnapshot, isLimitedLocally: boolean): void {
    const { now, maxConnections, bytesLeft } = snapshot;
    const current = Math.min(this.target, maxConnections);
    const hasLongToGo = speed > 0 && (1000 * bytesLeft) / speed > MIN_TIME_LEFT_TO_SHRINK_MS;
    const canGrow = current < maxConnections && !isLimitedLocally;
    const canShrink = current > 1 && now >= this.#mayShrinkAt && hasLongToGo;
    if (!canGrow && !canShrink) return;

    this.#baseline = { target: current, speed };
    const grows = canGrow && (this.#prefersMore || !canShrink);
    this.target = grows ? Math.min(maxConnections, current * GROWTH_FACTOR) : Math.ceil(current / 2);
    this.#nextWindowAt = now + this.#warmUpMs;
  }
}
