import { performance } from 'node:perf_hooks';
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { ConnectionCount } from './connection-count.ts';
import type { Connection } from '../connection.ts';
import type { PartialDownload } from '../partial-download.ts';
import { SpeedEstimator } from './speed-estimator.ts';
import { remainingRange } from './connection-use.ts';
import type { ResponseInfo } from '../../protocols/source.ts';
import { planConnections, type ConnectionPlan } from './connection-plan.ts';
import type { Mirror } from '../mirror.ts';

/** While nothing is answered, a second request joins the first after this long. The first is not given up. */
const TRY_MIRROR_AFTER_MS = 1000;
const ASK_AGAIN_AFTER_MS = 5000;
/** Below this, a step costs so little that it pays to start with one connection and measure. */
const NEAR_ROUND_TRIP_MS = 10;
/** With less than this left, splitting cannot pay before any speed is known. */
const SMALL_BYTES = 256 * 1024;
const SMALL_PATIENCE_MS = 500;

export const isSmall = (whole: ByteRange): boolean => whole.end < SMALL_BYTES;

const nothingToDo: ConnectionPlan = { close: [], trim: [], open: [] };

/** Holds what has been measured in one attempt, and says from it how the connections should change. */
export class ConnectionPlanner {
  readonly #partial: PartialDownload;
  readonly #mirrors: Mirror[];
  readonly #estimator = new SpeedEstimator();
  #count: ConnectionCount | undefined;

  constructor(partial: PartialDownload, mirrors: Mirror[]) {
    this.#partial = partial;
    this.#mirrors = mirrors;
  }

  get hasResponse(): boolean {
    return this.#count !== undefined;
  }

  onFirstResponse(response: ResponseInfo, most: number, isLimited: boolean): void {
    // Mirrors are there to be used together, however near they are.
    const isNear = response.roundTripMs < NEAR_ROUND_TRIP_MS && this.#mirrors.length === 1;
    const first = isNear || isLimited ? 1 : most;
    this.#count = new ConnectionCount(performance.now(), first, isNear ? 0 : response.roundTripMs);
  }

  ended(connection: Connection): void {
    this.#estimator.learnFromEnded(connection, performance.now());
  }

  plan(connections: Connection[], allowed: number, now: number): ConnectionPlan {
    const { downloaded, whole } = this.#partial;
    if (!this.#count || whole.end === Infinity) return this.#planLead(connections, allowed, now);
    const bytesLeft = whole.end - downloaded.bytes;
    const [first] = connections;
    if (isSmall(whole) && connections.length === 1 && first && now - first.requestedAt < SMALL_PATIENCE_MS)
      return nothingToDo;

    for (const connection of connections) this.#extendClaim(connection, connections);
    const shares = this.#mirrors.reduce(
      (sum, { source, dropped }) => sum + (dropped ? 0 : source.connectionLimit()),
      0,
    );
    const most = Math.min(allowed, shares);
    const throttledAt = Math.max(...connections.map((connection) => connection.throttledAt));
    const idleMs = performance.eventLoopUtilization().idle;
    this.#count.observe({ now, bytes: downloaded.bytes, bytesLeft, most, throttledAt, idleMs });
    return planConnections({
      now,
      assessments: this.#estimator.assess(connections, now),
      mirrors: this.#mirrors,
      estimator: this.#estimator,
      downloaded,
      whole,
      target: Math.min(most, this.#count.target),
      most,
    });
  }

  /** Until the size is known there is nothing to split: one request, for the first missing bytes, is the download. */
  #planLead(connections: Connection[], allowed: number, now: number): ConnectionPlan {
    const [assigned] = this.#partial.downloaded.gapsIn(this.#partial.whole);
    const waitedMs = now - (connections.at(-1)?.requestedAt ?? -Infinity);
    const isAnswered = connections.some(({ incoming }) => incoming);
    if (!assigned || isAnswered || connections.length >= allowed || waitedMs < TRY_MIRROR_AFTER_MS)
      return nothingToDo;

    const openAt = (mirror: Mirror): number => connections.filter((each) => each.mirror === mirror).length;
    const available = this.#mirrors.filter((mirror) => {
      const open = openAt(mirror);
      return open < Math.min(mirror.allowedConnections(now, open), mirror.source.connectionLimit());
    });
    const mirror =
      available.find((each) => openAt(each) === 0) ??
      available.find((each) => openAt(each) === 1 && waitedMs >= ASK_AGAIN_AFTER_MS);
    return mirror ? { ...nothingToDo, open: [{ mirror, assigned }] } : nothingToDo;
  }

  /** A connection takes over the unowned bytes that its reply runs into. */
  #extendClaim(connection: Connection, connections: Connection[]): void {
    const { downloaded } = this.#partial;
    const { incoming, assigned } = connection;
    const from = Math.max(assigned.end, incoming?.start ?? 0);
    if (!incoming || from >= incoming.end || downloaded.has(from)) return;
    const others = connections
      .filter((other) => other !== connection)
      .map((other) => remainingRange(other, downloaded));
    const obstacles = others.filter(({ start, end }) => start < end && end > from);
    const end = Math.min(incoming.end, downloaded.runAt(from).end, ...obstacles.map(({ start }) => start));
    if (end > from) assigned.end = end;
  }
}
