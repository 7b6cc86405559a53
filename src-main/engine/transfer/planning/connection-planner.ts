import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { ConnectionCount } from './connection-count.ts';
import type { Connection, Opening } from '../connection.ts';
import type { PartialDownload } from '../partial-download.ts';
import { SpeedEstimator } from './speed-estimator.ts';
import { remainingRange } from './connection-use.ts';
import type { DownloadSettings } from '../../protocols/protocol.ts';
import {
  isProductive,
  maxConnectionsOf,
  maxConnectionsTo,
  planConnections,
  type ConnectionPlan,
} from './connection-plan.ts';
import { LinkLoad } from './link-load.ts';
import type { Mirror } from '../mirror.ts';
import { noticeableSilenceMs, silenceOf } from './patience.ts';
import { rangeMs, shortRangeMs } from './range-length.ts';
import { isLinkDown, planProbes } from './reconnection.ts';

/** While no request has a response, another mirror is tried after this long. Earlier requests stay open. */
const NEXT_MIRROR_DELAY_MS = 1000;
/** Below this round-trip time, adding connections later costs so little that a download starts with one and measures. */
const NEAR_ROUND_TRIP_MS = 10;
/** A file below this size is likely to be complete before a second connection could help. */
const SMALL_FILE_BYTES = 256 * 1024;
/** A small file that takes longer than this is slow after all, and is planned like any other. */
const SMALL_FILE_SPLIT_DELAY_MS = 500;
/** The first test of fewer connections begins within this time. */
const SETTLING_MS = 10_000;

export const isSmallFile = (whole: ByteRange): boolean => whole.end < SMALL_FILE_BYTES;

const noChanges: ConnectionPlan = { close: [], trim: [], open: [] };

/** What is measured from the first response on. */
interface Tuning {
  count: ConnectionCount;
  load: LinkLoad;
  isNear: boolean;
  startedAt: number;
}

/** Keeps the speed measurements of one connection group, and works out from them which connections to open and close. */
export class ConnectionPlanner {
  /** Whether the last plan found that nothing gets through to the server. */
  isLinkDown = false;
  readonly #partial: PartialDownload;
  readonly #mirrors: Mirror[];
  readonly #idleMs: () => number;
  #estimator = new SpeedEstimator();
  #tuning: Tuning | undefined;
  #backupRequestedAt = -Infinity;

  /** `idleMs` returns the total time for which the event loop has been idle. */
  constructor(partial: PartialDownload, mirrors: Mirror[], idleMs: () => number) {
    this.#partial = partial;
    this.#mirrors = mirrors;
    this.#idleMs = idleMs;
  }

  get hasResponse(): boolean {
    return this.#tuning !== undefined;
  }

  /**
   * Call it for each response, once its mirror has recorded it. Returns whether the other connections are now useless:
   * they were racing this one for the first bytes, or are stuck in TCP's back-off after an outage.
   */
  onResponse(
    { mirror, respondedAt: now }: Connection,
    maxConnections: number,
    hasSpeedLimit: boolean,
  ): boolean {
    const supersedesOthers = !this.#tuning || this.isLinkDown;
    if (this.isLinkDown) this.#forgetOutage(mirror, now);
    this.#tuning ??= this.#startTuning(mirror, hasSpeedLimit ? 1 : maxConnections, now);
    this.#tuning.load.onResponse(now);
    return supersedesOthers;
  }

  onConnectionEnded(connection: Connection, now: number): void {
    this.#estimator.recordEnded(connection, now);
  }

  /**
   * The changes to make to the open `connections`, which are listed oldest first.
   * It also extends the connections' assigned ranges in place, where no other connection has the bytes that follow.
   */
  plan(connections: Connection[], settings: DownloadSettings, now: number): ConnectionPlan {
    const { downloaded, whole } = this.#partial;
    const [firstGap] = downloaded.gapsIn(whole);
    if (!firstGap) return noChanges;

    // With several mirrors, the others are tried instead.
    const [mirror, otherMirror] = this.#mirrors.filter(({ dropped }) => !dropped);
    this.isLinkDown = mirror !== undefined && !otherMirror && isLinkDown(mirror, connections, now);
    if (mirror && this.isLinkDown)
      return planProbes(mirror, connections, firstGap, settings.connections, now);

    const needlessBackups = connections.filter((each) => this.#isNeedlessBackup(each));
    if (needlessBackups.length > 0) return { ...noChanges, close: needlessBackups };
    const backup = this.#planBackup(connections, firstGap, settings, now);
    if (backup) return { ...noChanges, open: [backup] };

    if (!this.#tuning || whole.end === Infinity) {
      return this.#planFirstRequest(connections, firstGap, settings.connections, now);
    }
    const only = connections.length === 1 ? connections[0] : undefined;
    if (isSmallFile(whole) && only && now - only.requestedAt < SMALL_FILE_SPLIT_DELAY_MS) return noChanges;
    return this.#planRanges(connections, this.#tuning, settings.connections, now);
  }

  #startTuning(mirror: Mirror, maxConnections: number, now: number): Tuning {
    // Several mirrors are meant to be used together, however near they are.
    const isNear = mirror.minRoundTripMs < NEAR_ROUND_TRIP_MS && this.#mirrors.length === 1;
    const count = new ConnectionCount(now, isNear ? 1 : maxConnections, isNear ? 0 : mirror.minRoundTripMs);
    const load = new LinkLoad(this.#mirrors, this.#partial.downloaded.bytes, now);
    return { count, load, isNear, startedAt: now };
  }

  /** The requests that went unanswered during an outage were not refused, and its speeds mean nothing. */
  #forgetOutage(mirror: Mirror, now: number): void {
    this.isLinkDown = false;
    this.#estimator = new SpeedEstimator();
    mirror.forgetRefusals();
    this.#tuning?.count.restart(now);
  }

  #planRanges(connections: Connection[], tuning: Tuning, allowed: number, now: number): ConnectionPlan {
    const { downloaded, whole } = this.#partial;
    const { count, load, isNear, startedAt } = tuning;
    for (const connection of connections) this.#extendAssignedRange(connection, connections);
    const usable = this.#mirrors.filter(({ dropped }) => !dropped);
    const maxConnections = Math.min(
      allowed,
      usable.reduce((sum, mirror) => sum + maxConnectionsOf(mirror), 0),
    );
    const bytesLeft = whole.end - downloaded.bytes;

    load.sample(downloaded.bytes, now);
    const isLinkFull = load.isFull(now);
    const assessments = this.#estimator.assess(connections, isLinkFull, now);
    count.observe({
      now,
      bytes: downloaded.bytes,
      bytesLeft,
      connections: assessments.filter(isProductive).length,
      maxConnections,
      roundTripMs: load.roundTripMs,
      throttledAt: Math.max(...connections.map(({ throttledAt }) => throttledAt)),
      idleMs: this.#idleMs(),
    });

    const target = Math.min(maxConnections, count.target);
    const minRoundTripMs = Math.min(...this.#mirrors.map((mirror) => mirror.minRoundTripMs));
    const isCountInDoubt = now - startedAt < SETTLING_MS || count.isTryingMore;
    const timeLeftMs = (1000 * bytesLeft) / load.speed(now);
    // Next to nothing is in flight from a nearby server, and a single connection is never shed.
    const hasLongRanges = isNear || target === 1;
    return planConnections({
      now,
      assessments,
      mirrors: this.#mirrors,
      estimator: this.#estimator,
      downloaded,
      whole,
      target,
      maxConnections,
      isLinkFull,
      rangeMs: hasLongRanges ? Infinity : rangeMs(timeLeftMs, minRoundTripMs, isCountInDoubt),
      drainMs: isNear ? 0 : 2 * shortRangeMs(minRoundTripMs),
    });
  }

  /**
   * Nothing can be split until a response gives the size, so one request is made for the first missing range.
   * If its response is slow to come, requests to the other mirrors race it.
   */
  #planFirstRequest(connections: Connection[], gap: ByteRange, allowed: number, now: number): ConnectionPlan {
    const waitedMs = now - (connections.at(-1)?.requestedAt ?? -Infinity);
    if (connections.some(({ isAnswered }) => isAnswered)) return noChanges;
    if (connections.length >= allowed || waitedMs < NEXT_MIRROR_DELAY_MS) return noChanges;
    if (connections.some(({ mirror }) => mirror.source.canRepeatRequest?.() === false)) return noChanges;

    // Mirrors that cannot be reached must not take turns for ever.
    const isStillConnecting =
      connections.length > 0 && connections.every(({ sentAt }) => sentAt === undefined);
    const mirror = this.#mirrors.find(
      (each) =>
        !connections.some((connection) => connection.mirror === each) &&
        !(isStillConnecting && each.lastError) &&
        maxConnectionsTo(each, 0, now) > 0,
    );
    return mirror ? { ...noChanges, open: [{ mirror, assigned: gap }] } : noChanges;
  }

  /**
   * A request may have been lost, and a stream that cannot resume may be dead, but the server may also be slow. So a
   * long silence gets one more request beside the first, and whichever brings the file is used.
   */
  #planBackup(
    connections: Connection[],
    gap: ByteRange,
    settings: DownloadSettings,
    now: number,
  ): Opening | undefined {
    const silent = connections.find(({ sentAt }) => sentAt !== undefined);
    // A response that can resume is replaced as a straggler, much sooner.
    if (!silent || connections.some(({ response }) => response?.ranged)) return undefined;
    const { mirror } = silent;
    const isCheap = this.#partial.version?.resumable && !silent.incoming;
    const delayMs = isCheap ? noticeableSilenceMs(settings.silenceMs) : settings.silenceMs;
    if (silenceOf(silent, now) < delayMs || this.#backupRequestedAt > mirror.deliveredAt) return undefined;

    const openCount = connections.filter((each) => each.mirror === mirror).length;
    const hasRoom = connections.length < settings.connections && openCount < maxConnectionsOf(mirror);
    if (!hasRoom || mirror.lastError?.retryAfterMs) return undefined;
    this.#backupRequestedAt = now;
    return { mirror, assigned: gap, isBackup: true };
  }

  /** Whether the silent connection has gone on before its backup brought anything. */
  #isNeedlessBackup({ isBackup, newBytes, requestedAt, mirror }: Connection): boolean {
    return isBackup && newBytes === 0 && mirror.deliveredAt > requestedAt;
  }

  /** If a response runs on past its assigned range into missing bytes that no other connection has, it takes them over. */
  #extendAssignedRange(connection: Connection, connections: Connection[]): void {
    const { downloaded, whole } = this.#partial;
    const { incoming, assigned } = connection;
    if (!incoming) return;
    // A response that states no length has no end of its own, and only a finite range can be split.
    const responseEnd = Math.min(incoming.end, whole.end);
    const from = Math.max(assigned.end, incoming.start);
    if (from >= responseEnd || downloaded.has(from)) return;

    const startsOfOthers = connections
      .filter((other) => other !== connection)
      .map((other) => remainingRange(other, downloaded))
      .filter(({ start, end }) => start < end && end > from)
      .map(({ start }) => start);
    const end = Math.min(responseEnd, downloaded.runAt(from).end, ...startsOfOthers);
    if (end > from) assigned.end = end;
  }
}
