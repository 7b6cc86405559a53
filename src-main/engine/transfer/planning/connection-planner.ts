import { performance } from 'node:perf_hooks';
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { ConnectionCount } from './connection-count.ts';
import type { Connection } from '../connection.ts';
import type { PartialDownload } from '../partial-download.ts';
import { SpeedEstimator } from './speed-estimator.ts';
import { remainingRange } from './connection-use.ts';
import type { ResponseInfo } from '../../protocols/source.ts';
import { maxConnectionsTo, planConnections, type ConnectionPlan } from './connection-plan.ts';
import type { Mirror } from '../mirror.ts';

/** While no request has a response, another mirror is tried after this long. Earlier requests stay open. */
const NEXT_MIRROR_DELAY_MS = 1000;
/** With no other mirror to try, a second request goes to the same mirror after this long, in case the first was lost. */
const SECOND_REQUEST_DELAY_MS = 5000;
/** Below this round-trip time, adding connections later costs so little that a download starts with one and measures. */
const NEAR_ROUND_TRIP_MS = 10;
/** A file below this size is likely to be complete before a second connection could help. */
const SMALL_FILE_BYTES = 256 * 1024;
/** A small file that takes longer than this is slow after all, and is planned like any other. */
const SMALL_FILE_SPLIT_DELAY_MS = 500;

export const isSmallFile = (whole: ByteRange): boolean => whole.end < SMALL_FILE_BYTES;

const noChanges: ConnectionPlan = { close: [], trim: [], open: [] };

/** Keeps the speed measurements of one connection group, and works out from them which connections to open and close. */
export class ConnectionPlanner {
  readonly #partial: PartialDownload;
  readonly #mirrors: Mirror[];
  readonly #estimator = new SpeedEstimator();
  /** Undefined until the first response, whose round-trip time it needs. */
  #count: ConnectionCount | undefined;

  constructor(partial: PartialDownload, mirrors: Mirror[]) {
    this.#partial = partial;
    this.#mirrors = mirrors;
  }

  get hasResponse(): boolean {
    return this.#count !== undefined;
  }

  /** Chooses how many connections to start with. */
  onFirstResponse(response: ResponseInfo, maxConnections: number, hasSpeedLimit: boolean): void {
    // Several mirrors are meant to be used together, however near they are.
    const isNear = response.roundTripMs < NEAR_ROUND_TRIP_MS && this.#mirrors.length === 1;
    const initialTarget = isNear || hasSpeedLimit ? 1 : maxConnections;
    this.#count = new ConnectionCount(performance.now(), initialTarget, isNear ? 0 : response.roundTripMs);
  }

  onConnectionEnded(connection: Connection): void {
    this.#estimator.recordEnded(connection, performance.now());
  }

  /**
   * The changes to make to the open `connections`, which are listed oldest first. `allowed` is the user's setting.
   * It also extends the connections' assigned ranges in place, where no other connection has the bytes that follow.
   */
  plan(connections: Connection[], allowed: number, now: number): ConnectionPlan {
    const { downloaded, whole } = this.#partial;
    if (!this.#count || whole.end === Infinity) return this.#planFirstRequest(connections, allowed, now);
    const only = connections.length === 1 ? connections[0] : undefined;
    if (isSmallFile(whole) && only && now - only.requestedAt < SMALL_FILE_SPLIT_DELAY_MS) return noChanges;

    for (const connection of connections) this.#extendAssignedRange(connection, connections);
    const allowedByHosts = this.#mirrors
      .filter(({ dropped }) => !dropped)
      .reduce((sum, { source }) => sum + source.connectionLimit(), 0);
    const maxConnections = Math.min(allowed, allowedByHosts);
    this.#count.observe({
      now,
      bytes: downloaded.bytes,
      bytesLeft: whole.end - downloaded.bytes,
      maxConnections,
      throttledAt: Math.max(...connections.map(({ throttledAt }) => throttledAt)),
      idleMs: performance.eventLoopUtilization().idle,
    });
    return planConnections({
      now,
      assessments: this.#estimator.assess(connections, now),
      mirrors: this.#mirrors,
      estimator: this.#estimator,
      downloaded,
      whole,
      target: Math.min(maxConnections, this.#count.target),
      maxConnections,
    });
  }

  /**
   * Nothing can be split until a response gives the size, so one request is made for the first missing range.
   * If its response is slow to come, further requests for the same range race it.
   */
  #planFirstRequest(connections: Connection[], allowed: number, now: number): ConnectionPlan {
    const [firstGap] = this.#partial.downloaded.gapsIn(this.#partial.whole);
    const waitedMs = now - (connections.at(-1)?.requestedAt ?? -Infinity);
    const isReceiving = connections.some(({ incoming }) => incoming);
    if (!firstGap || isReceiving) return noChanges;
    if (connections.length >= allowed || waitedMs < NEXT_MIRROR_DELAY_MS) return noChanges;

    const openCount = (mirror: Mirror): number => connections.filter((each) => each.mirror === mirror).length;
    const available = this.#mirrors.filter(
      (mirror) => openCount(mirror) < maxConnectionsTo(mirror, openCount(mirror), now),
    );
    const mirror =
      available.find((each) => openCount(each) === 0) ??
      available.find((each) => openCount(each) === 1 && waitedMs >= SECOND_REQUEST_DELAY_MS);
    return mirror ? { ...noChanges, open: [{ mirror, assigned: firstGap }] } : noChanges;
  }

  /** If a response runs on past its assigned range into missing bytes that no other connection has, it takes them over. */
  #extendAssignedRange(connection: Connection, connections: Connection[]): void {
    const { downloaded } = this.#partial;
    const { incoming, assigned } = connection;
    if (!incoming) return;
    const from = Math.max(assigned.end, incoming.start);
    if (from >= incoming.end || downloaded.has(from)) return;

    const startsOfOthers = connections
      .filter((other) => other !== connection)
      .map((other) => remainingRange(other, downloaded))
      .filter(({ start, end }) => start < end && end > from)
      .map(({ start }) => start);
    const end = Math.min(incoming.end, downloaded.runAt(from).end, ...startsOfOthers);
    if (end > from) assigned.end = end;
  }
}
