import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { CancelledError, Task } from '../../../src-shared/task/index.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { Connection, type ConnectionContext } from './connection.ts';
import { ConnectionPlanner, isSmall } from './planning/connection-planner.ts';
import type { PartialDownload } from './partial-download.ts';
import { handleResponseEnd, handleConnectionError, type OutcomeContext } from './connection-outcome.ts';
import type { DownloadSettings } from '../protocols/protocol.ts';
import { responseMsOf } from './planning/speed-estimator.ts';
import { connectionUseOf, type ConnectionUse } from './planning/connection-use.ts';
import type { ConsistencyChecker, SampleCheck } from './consistency/consistency-checker.ts';
import { MismatchError } from './errors.ts';
import type { ResponseInfo } from '../protocols/source.ts';
import type { Mirror } from './mirror.ts';
import { Throttle } from '../network/throttle.ts';

const REVIEW_EVERY_MS = 40;
/** Until then only a large file needs reviews, and most small ones have ended. */
const FIRST_TICK_MS = 200;
/** An extra request that takes this many times the usual to be answered counts as refused. */
const ANSWER_PATIENCE = 5;
const LEAST_ANSWER_PATIENCE_MS = 800;

const TRICKLE_BYTES = 16 * 1024;
const TRICKLE_MS = 2000;

export interface ConnectionGroupOptions {
  partial: PartialDownload;
  checker: ConsistencyChecker;
  mirrors: Mirror[];
  settings(): DownloadSettings;
  checksOverlap: boolean;
  /** Called after each answer and each review. */
  reviewed(hasResponse: boolean): void;
}

/** The connections of one attempt. Its task resolves when every byte is held, and fails when none can go on. */
export class ConnectionGroup implements ConnectionContext {
  readonly task: Task<void>;
  readonly partial: PartialDownload;
  readonly checksOverlap: boolean;
  readonly throttle = new Throttle();
  connections: Connection[] = [];
  readonly #setup: ConnectionGroupOptions;
  readonly #planner: ConnectionPlanner;
  readonly #sampleChecks = new Set<Task<unknown, unknown>>();
  readonly #succeed: () => void;
  #clock: Task<void>;
  #preparing: Task<unknown, unknown> | undefined;
  readonly fail: (error: unknown) => void;

  constructor(setup: ConnectionGroupOptions) {
    this.#setup = setup;
    this.partial = setup.partial;
    this.checksOverlap = setup.checksOverlap;
    this.#planner = new ConnectionPlanner(setup.partial, setup.mirrors);
    const { task, resolve, reject } = Task.withResolvers<void>();
    [this.task, this.#succeed, this.fail] = [task, resolve, reject];
    this.#clock = Task.delay(FIRST_TICK_MS);
    this.#clock.watch({ fulfilled: () => this.#startTicking() });
    const stop = (): void => {
      for (const work of [this.#clock, ...this.#sampleChecks, ...this.connections.map((each) => each.task)])
        work.cancel();
      this.connections = [];
      this.#preparing?.cancel();
      this.throttle.stop();
    };
    task.watch({ fulfilled: stop, rejected: stop });
    this.#review();
  }

  get hasResponse(): boolean {
    return this.#planner.hasResponse;
  }

  validate(connection: Connection, response: ResponseInfo): void {
    const { checker } = this.#setup;
    checker.validate(response);
    const startsOver = !response.ranged && connection.request.range.start > 0;
    // Whatever it holds, it is no reason to doubt the connections that are working.
    if (startsOver && this.#isWaitingOrActive()) {
      throw new DownloadError('bad-response', 'the range was ignored');
    }
    checker.admit(response, connection.mirror);
    if (startsOver) checker.logStartOver();
  }

  onResponse(connection: Connection, response: ResponseInfo): void {
    const { mirror, assigned } = connection;
    assigned.end = Math.min(assigned.end, response.range.end);
    const open = this.connections.filter((each) => each.mirror === mirror && each.incoming).length;
    mirror.onResponse(connection.requestedAt, connection.respondedAt, open, response.ranged);
    const isFirst = !this.hasResponse;
    if (isFirst) {
      this.#planner.onFirstResponse(
        response,
        this.#setup.settings().connections,
        this.throttle.rate < Infinity,
      );
      for (const rival of this.connections) if (rival !== connection) rival.task.cancel();
    }
    // A small file is likely to be whole before a review could change anything.
    if (isSmall(this.partial.whole)) return;
    if (isFirst && this.task.state === 'running') this.#startTicking();
    this.#review();
  }

  connectionUseOf(connection: Connection): ConnectionUse {
    const others = this.connections.filter((other) => other !== connection);
    return connectionUseOf(
      connection,
      others,
      this.partial.downloaded,
      connection.mirror.isRefusingConnections,
    );
  }

  get #context(): OutcomeContext {
    const { partial, checker, mirrors } = this.#setup;
    return { partial, checker, mirrors, connections: this.connections };
  }

  /** A lone connection that has only trickled does not count: starting again beside it costs nothing. */
  #isWaitingOrActive(): boolean {
    const [first, second] = this.connections.filter(({ incoming }) => incoming);
    if (!first || second) return second !== undefined;
    return (
      this.partial.downloaded.bytes > TRICKLE_BYTES || performance.now() - first.respondedAt < TRICKLE_MS
    );
  }

  #startTicking(): void {
    this.#clock.cancel();
    this.#clock = Signal.interval(REVIEW_EVERY_MS).forEach(() => this.#tick());
  }

  #tick(): void {
    const now = performance.now();
    for (const connection of this.connections) {
      connection.meter.sample(now);
      if (this.#isIgnored(connection, now)) connection.giveUp(new DownloadError('timed-out', 'no answer'));
    }
    this.#review();
  }

  #isIgnored({ incoming, requestedAt, mirror }: Connection, now: number): boolean {
    const patienceMs =
      Math.max(LEAST_ANSWER_PATIENCE_MS, ANSWER_PATIENCE * responseMsOf(mirror)) * 2 ** mirror.refusals;
    return !incoming && this.hasResponse && now - requestedAt > patienceMs && this.connections.length > 1;
  }

  #review(): void {
    if (this.task.state !== 'running') return;
    if (this.partial.writeFailure !== undefined) return this.fail(this.partial.writeFailure);
    const settings = this.#setup.settings();
    this.throttle.limits = settings.limits;
    for (const sampleCheck of this.#setup.checker.startSampleChecks()) this.#hold(sampleCheck);
    this.#preparing ??= this.#setup.checker.prefetchFinalSamples();
    for (const connection of this.connections) {
      if (connection.mirror.dropped) connection.task.cancel();
      else if (!connection.isBusy) connection.follow(this.connectionUseOf(connection));
    }
    if (this.partial.isComplete) this.#conclude();
    else this.#staff(settings);
    if (this.task.state === 'running') this.#setup.reviewed(this.hasResponse);
  }

  #staff(settings: DownloadSettings): void {
    const isLead = !this.hasResponse;
    const { close, trim, open } = this.#planner.plan(
      this.connections,
      settings.connections,
      performance.now(),
    );
    for (const { connection, end } of trim) connection.assigned.end = end;
    for (const connection of close) connection.task.cancel();
    for (const { mirror, assigned } of open) this.#open(mirror, assigned, isLead, settings);
    if (this.connections.length + close.length + this.#sampleChecks.size === 0) this.fail(this.#cause());
  }

  #open(
    mirror: Mirror,
    assigned: ByteRange,
    isLead: boolean,
    { connectMs, silenceMs }: DownloadSettings,
  ): void {
    const { version, downloaded, whole } = this.partial;
    const seam = this.checksOverlap ? mirror.overlapBytes : 0;
    const start = Math.max(0, assigned.start - seam);
    // Where the last link was good for one request, the next asks for all the rest.
    const asksAll = isLead && version?.resumable === false;
    const end = Math.min(whole.end, (asksAll ? downloaded.gapsIn(whole).end : assigned.end) + seam);
    const range = { start: downloaded.firstGap(start) >= assigned.start ? start : assigned.start, end };
    const mayFallBack = !this.connections.some((other) => other.mirror === mirror);
    const connection = new Connection(mirror, assigned, { range, mayFallBack, connectMs, silenceMs }, this);
    this.connections = [...this.connections, connection];
    connection.task.watch({
      fulfilled: (ranToEnd) =>
        this.#ended(connection, ranToEnd ? () => handleResponseEnd(this.#context, connection) : undefined),
      rejected: (error) =>
        this.#ended(
          connection,
          error instanceof CancelledError
            ? undefined
            : () => handleConnectionError(this.#context, connection, error),
        ),
    });
  }

  #ended(connection: Connection, account?: () => void): void {
    this.connections = this.connections.filter((other) => other !== connection);
    this.#planner.ended(connection);
    this.#then(account);
  }

  /** Reviews a moment later, since the news may come in the middle of a review. */
  #then(account?: () => void): void {
    try {
      account?.();
      queueMicrotask(() => this.#review());
    } catch (error) {
      this.fail(error);
    }
  }

  #hold({ mirror, comparing }: SampleCheck): void {
    this.#sampleChecks.add(comparing);
    const end = (account?: () => void): void => {
      this.#sampleChecks.delete(comparing);
      this.#then(account);
    };
    comparing.watch({
      fulfilled: () => end(),
      rejected: (error) =>
        end(() => {
          if (!(error instanceof MismatchError)) throw error;
          this.#setup.checker.resolveMismatch(mirror, error);
        }),
    });
  }

  #conclude(): void {
    if (this.#sampleChecks.size === 0 && !this.connections.some(({ isBusy }) => isBusy)) this.#succeed();
  }

  /** If any source may yet recover, that is the error to report, so that the download is tried again. */
  #cause(): DownloadError | undefined {
    const { mirrors } = this.#setup;
    return mirrors.find(({ dropped, lastError }) => !dropped && lastError)?.lastError ?? mirrors[0]?.dropped;
  }
}
