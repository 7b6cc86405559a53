import { performance } from 'node:perf_hooks';
import type { Activity } from '../../../src-shared/contract/download.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { CancelledError, Task } from '../../../src-shared/task/index.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { Connection, type ConnectionContext, type Opening } from './connection.ts';
import { ConnectionPlanner, isSmallFile } from './planning/connection-planner.ts';
import type { PartialDownload } from './partial-download.ts';
import {
  handleEarlyClose,
  handleResponseEnd,
  handleConnectionError,
  type OutcomeContext,
} from './connection-outcome.ts';
import type { DownloadSettings } from '../protocols/protocol.ts';
import {
  hasTimedOut,
  isOverdue,
  noticeableSilenceMs,
  patienceMs,
  silenceOfAll,
} from './planning/patience.ts';
import { connectionUseOf, findOvertaker, type ConnectionUse } from './planning/connection-use.ts';
import type { ConsistencyChecker, SampleCheck } from './consistency/consistency-checker.ts';
import { MismatchError } from './errors.ts';
import type { RangeRequest, Receiver, ResponseInfo, Source } from '../protocols/source.ts';
import type { Mirror } from './mirror.ts';
import { Throttle } from '../network/throttle.ts';
import { withOverlap } from './overlap.ts';

/** How often speeds are sampled and connections planned again: often enough that a freed one is soon replaced. */
const TICK_INTERVAL_MS = 40;
/** Ticks start after this long, or at a large file's first response. Most small files finish without needing any. */
const FIRST_TICK_DELAY_MS = 200;
/** A download that has no more than this many bytes after this long has next to nothing to lose by starting over. */
const TRICKLE_BYTES = 16 * 1024;
const TRICKLE_MS = 2000;

const noAnswer = ({ source }: Mirror): DownloadError => new DownloadError('timed-out', source.host);

export interface ConnectionGroupOptions {
  partial: PartialDownload;
  checker: ConsistencyChecker;
  mirrors: Mirror[];
  settings(): DownloadSettings;
  /** Whether requests overlap their neighbours, so that the bytes that arrive twice can be compared. */
  checksOverlap: boolean;
  /** Makes a connection's request. The attempt uses it to hold the first response while it looks at the folder. */
  fetch?(source: Source, request: RangeRequest, receiver: Receiver): Task<void, unknown>;
  /** Called whenever the group has updated its connections: on each tick, and after a connection responds or ends. */
  onUpdate(activity: Activity): void;
}

/** The connections of one download attempt. The group opens and closes them as the ConnectionPlanner decides. */
export class ConnectionGroup implements ConnectionContext {
  /** Resolves when every byte is downloaded. Rejects when no connection is left and no other can be opened. */
  readonly task: Task<void>;
  readonly partial: PartialDownload;
  readonly checksOverlap: boolean;
  readonly throttle = new Throttle();
  /** Closes every connection and rejects `task`. */
  readonly fail: (error: unknown) => void;
  /** Replaced on each change, never mutated, because connections can end while a loop is going through them. */
  connections: Connection[] = [];
  readonly #options: ConnectionGroupOptions;
  readonly #planner: ConnectionPlanner;
  readonly #sampleChecks = new Set<Task<unknown, unknown>>();
  readonly #succeed: () => void;
  #timer: Task<void>;
  #samplePrefetch: Task<unknown, unknown> | undefined;
  /** Since when requests have been waiting while no connection had a response. */
  #unansweredSince: number | undefined;

  constructor(options: ConnectionGroupOptions) {
    this.#options = options;
    this.partial = options.partial;
    this.checksOverlap = options.checksOverlap;
    this.#planner = new ConnectionPlanner(
      options.partial,
      options.mirrors,
      () => performance.eventLoopUtilization().idle,
    );
    const { task, resolve, reject } = Task.withResolvers<void>();
    this.task = task;
    this.#succeed = resolve;
    this.fail = reject;
    this.#timer = Task.delay(FIRST_TICK_DELAY_MS);
    this.#timer.watch({ fulfilled: () => this.#startTicking() });
    task.watch({ fulfilled: () => this.#stop(), rejected: () => this.#stop() });
    this.#update();
  }

  get hasResponse(): boolean {
    return this.#planner.hasResponse;
  }

  fetch(source: Source, request: RangeRequest, receiver: Receiver): Task<void, unknown> {
    return this.#options.fetch?.(source, request, receiver) ?? source.fetch(request, receiver);
  }

  validate(connection: Connection, response: ResponseInfo): void {
    const { checker } = this.#options;
    checker.checkContent(response);
    const startsOver = !response.ranged && connection.request.range.start > 0;
    // Refused before its file version is compared: whatever it contains must not discredit connections that work.
    if (startsOver && !connection.isBackup && this.#hasWorkingConnection()) {
      throw new DownloadError('bad-response', 'the range was ignored');
    }
    checker.checkVersion(response, connection.mirror);
    if (startsOver) checker.logCannotResume();
  }

  onResponse(connection: Connection, response: ResponseInfo): void {
    const { mirror, assigned } = connection;
    assigned.end = Math.min(assigned.end, response.range.end);
    const responding = this.connections.filter((each) => each.mirror === mirror && each.incoming).length;
    mirror.onResponse(connection.requestedAt, connection.respondedAt, responding, response);
    const isFirstResponse = !this.hasResponse;
    const hasSpeedLimit = this.throttle.rate < Infinity;
    const { connections: maxConnections } = this.#options.settings();
    const supersedesOthers = this.#planner.onResponse(connection, maxConnections, hasSpeedLimit);
    if (supersedesOthers) {
      for (const other of this.connections) {
        if (other !== connection) other.task.cancel();
      }
    }
    if (response.ranged) this.#closeIfOvertaken(connection);
    // A small file is likely to be complete before a new plan could change anything.
    if (isSmallFile(this.partial.whole)) return;
    if (isFirstResponse && this.task.state === 'running') this.#startTicking();
    this.#update();
  }

  connectionUseOf(connection: Connection): ConnectionUse {
    const others = this.connections.filter((other) => other !== connection);
    return connectionUseOf(connection, others, this.partial.downloaded, connection.mirror);
  }

  get #outcomeContext(): OutcomeContext {
    const { partial, checker, mirrors } = this.#options;
    return { partial, checker, mirrors, connections: this.connections };
  }

  #closeIfOvertaken(connection: Connection): void {
    const reading = this.connections.filter((other) => other !== connection && !other.isStandby);
    const overtaker = findOvertaker(connection, reading);
    if (!overtaker) return;
    overtaker.assigned.end = Math.max(overtaker.assigned.end, connection.assigned.end);
    connection.task.cancel();
  }

  /** Whether any connection has a response. A single one that has only trickled does not count. */
  #hasWorkingConnection(): boolean {
    const [first, second] = this.connections.filter(({ incoming }) => incoming);
    if (!first) return false;
    if (second) return true;
    const isRecent = performance.now() - first.respondedAt < TRICKLE_MS;
    return isRecent || this.partial.downloaded.bytes > TRICKLE_BYTES;
  }

  #stop(): void {
    const tasks = [this.#timer, ...this.#sampleChecks, ...this.connections.map(({ task }) => task)];
    for (const task of tasks) task.cancel();
    this.connections = [];
    this.#samplePrefetch?.cancel();
    this.throttle.stop();
  }

  #startTicking(): void {
    this.#timer.cancel();
    this.#timer = Signal.interval(TICK_INTERVAL_MS).forEach(() => this.#tick());
  }

  #tick(): void {
    const now = performance.now();
    const { silenceMs } = this.#options.settings();
    const hasAdditionalRequests =
      this.hasResponse && this.connections.length > 1 && !this.#planner.isLinkDown;
    for (const connection of this.connections) {
      connection.meter.sample(now);
      const isLate = hasAdditionalRequests && isOverdue(connection, now);
      if (isLate || hasTimedOut(connection, silenceMs, now)) connection.fail(noAnswer(connection.mirror));
    }

    // One deadline covers all requests. Otherwise each could outlive the one before, and the attempt would never end.
    const asking = this.connections.find(({ sentAt }) => sentAt !== undefined);
    if (this.connections.some(({ isAnswered }) => isAnswered)) this.#unansweredSince = undefined;
    else this.#unansweredSince ??= asking?.sentAt;
    if (asking && now - (this.#unansweredSince ?? now) > patienceMs(silenceMs)) {
      asking.mirror.lastFailure = 'requesting';
      this.fail(noAnswer(asking.mirror));
    }
    this.#update();
  }

  #activity(silenceMs: number): Activity {
    if (this.#planner.isLinkDown && this.hasResponse) return { phase: 'waiting', reason: 'outage' };
    const isSlow = silenceOfAll(this.connections, performance.now()) >= noticeableSilenceMs(silenceMs);
    if (isSlow) return { phase: 'waiting', reason: 'slow-server' };
    return { phase: this.hasResponse ? 'receiving' : 'connecting' };
  }

  /** Brings the connections into line with the current settings and progress, and settles `task` when it is time. */
  #update(): void {
    if (this.task.state !== 'running') return;
    if (this.partial.writeFailure !== undefined) {
      this.fail(this.partial.writeFailure);
      return;
    }
    const { checker } = this.#options;
    const settings = this.#options.settings();
    this.throttle.limits = settings.limits;
    for (const sampleCheck of checker.startSampleChecks()) this.#watchSampleCheck(sampleCheck);
    this.#samplePrefetch ??= checker.prefetchFinalSamples();
    for (const connection of this.connections) {
      if (connection.mirror.dropped) connection.task.cancel();
      else if (!connection.isBusy) connection.applyUse(this.connectionUseOf(connection));
    }
    if (this.partial.isComplete) this.#succeedUnlessComparing();
    else this.#applyPlan(settings);
    if (this.task.state === 'running') this.#options.onUpdate(this.#activity(settings.silenceMs));
  }

  #applyPlan(settings: DownloadSettings): void {
    const isInitial = !this.hasResponse;
    const { close, trim, open } = this.#planner.plan(this.connections, settings, performance.now());
    for (const { connection, end } of trim) connection.assigned.end = end;
    for (const connection of close) connection.task.cancel();
    for (const opening of open) this.#open(opening, isInitial, settings);
    // A closed connection or a finished sample check leads to another update, which may still open a connection.
    const isStuck = this.connections.length === 0 && close.length === 0 && this.#sampleChecks.size === 0;
    if (isStuck) this.fail(this.#errorToReport());
  }

  /** `isInitial` means that no request of this group has had a response yet. */
  #open(opening: Opening, isInitial: boolean, { connectMs, silenceMs }: DownloadSettings): void {
    const { mirror, assigned } = opening;
    const { version, downloaded, whole } = this.partial;
    // If the previous link allowed only one request, this link may too, so the request covers every missing byte.
    const mayBeOnlyRequest = isInitial && version?.resumable === false;
    const end = mayBeOnlyRequest ? downloaded.gapsIn(whole).end : assigned.end;
    const overlapBytes = this.checksOverlap ? mirror.overlapBytes : 0;
    const range = withOverlap({ start: assigned.start, end }, overlapBytes, this.partial);
    const mayFallBack = !this.connections.some((other) => other.mirror === mirror);
    // The source gets the longest timeout. Whether a shorter one applies depends on the response.
    const request = { range, mayFallBack, connectMs, silenceMs: patienceMs(silenceMs) };
    const connection = new Connection(opening, request, this);
    this.connections = [...this.connections, connection];
    connection.task.watch({
      fulfilled: (reachedEnd) => {
        this.#remove(connection);
        this.#handleThenUpdate(() => {
          if (reachedEnd) handleResponseEnd(this.#outcomeContext, connection);
          else handleEarlyClose(this.#outcomeContext, connection);
        });
      },
      rejected: (error) => {
        this.#remove(connection);
        this.#handleThenUpdate(() => {
          if (error instanceof CancelledError) return;
          handleConnectionError(this.#outcomeContext, connection, error);
          // The probes of an outage follow one another without end, so the first that fails to connect ends the attempt.
          const isUnreachable = this.#planner.isLinkDown && connection.sentAt === undefined;
          if (isUnreachable && !this.connections.some(({ incoming }) => incoming)) throw error;
        });
      },
    });
  }

  #remove(connection: Connection): void {
    this.connections = this.connections.filter((other) => other !== connection);
    this.#planner.onConnectionEnded(connection, performance.now());
  }

  #watchSampleCheck({ mirror, comparing }: SampleCheck): void {
    this.#sampleChecks.add(comparing);
    comparing.watch({
      fulfilled: () => {
        this.#sampleChecks.delete(comparing);
        this.#scheduleUpdate();
      },
      rejected: (error) => {
        this.#sampleChecks.delete(comparing);
        this.#handleThenUpdate(() => {
          if (!(error instanceof MismatchError)) throw error;
          this.#options.checker.resolveMismatch(mirror, error);
        });
      },
    });
  }

  /** Handles the end of a connection or a sample check. An error that `handle` throws fails the whole group. */
  #handleThenUpdate(handle: () => void): void {
    try {
      handle();
      this.#scheduleUpdate();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Deferred, because a connection or a sample check can end in the middle of an update. */
  #scheduleUpdate(): void {
    queueMicrotask(() => this.#update());
  }

  /** A comparison that is still under way may yet show that some of the downloaded bytes are wrong. */
  #succeedUnlessComparing(): void {
    if (this.#sampleChecks.size === 0 && !this.connections.some(({ isBusy }) => isBusy)) this.#succeed();
  }

  /** Prefers the error of a mirror that may yet recover, so that the download is retried. */
  #errorToReport(): DownloadError | undefined {
    const { mirrors } = this.#options;
    const recoverable = mirrors.find(({ dropped, lastError }) => !dropped && lastError);
    return recoverable?.lastError ?? mirrors[0]?.dropped;
  }
}
