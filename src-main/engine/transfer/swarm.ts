import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { CancelledError, Task } from '../../../src-shared/task/index.ts';
import { DownloadError } from '../download-error.ts';
import { Connection, type Crew } from './connection.ts';
import { Dispatcher, isSmall } from './dispatcher.ts';
import type { Draft } from './draft.ts';
import { judgeEnd, judgeFailure, type Scene } from './endings.ts';
import type { Tuning } from './job.ts';
import { answerMsOf } from './pacing.ts';
import { prospectOf, type Prospect } from './prospect.ts';
import type { Referee, Trial } from './referee.ts';
import { Disagreement } from './setbacks.ts';
import type { Reply } from './source.ts';
import type { Supplier } from './supplier.ts';
import { Ration } from './ration.ts';

const REVIEW_EVERY_MS = 40;
/** Until then only a large file needs reviews, and most small ones have ended. */
const FIRST_TICK_MS = 200;
/** An extra request that takes this many times the usual to be answered counts as refused. */
const ANSWER_PATIENCE = 5;
const LEAST_ANSWER_PATIENCE_MS = 800;

const TRICKLE_BYTES = 16 * 1024;
const TRICKLE_MS = 2000;

export interface SwarmSetup {
  draft: Draft;
  referee: Referee;
  suppliers: Supplier[];
  tuning(): Tuning;
  checksOverlap: boolean;
  /** Called after each answer and each review. */
  reviewed(hasAnswer: boolean): void;
}

/** The connections of one attempt. Its task resolves when every byte is held, and fails when none can go on. */
export class Swarm implements Crew {
  readonly task: Task<void>;
  readonly draft: Draft;
  readonly checksOverlap: boolean;
  readonly ration = new Ration();
  connections: Connection[] = [];
  readonly #setup: SwarmSetup;
  readonly #dispatcher: Dispatcher;
  readonly #trials = new Set<Task<unknown, unknown>>();
  readonly #succeed: () => void;
  #clock: Task<void>;
  #preparing: Task<unknown, unknown> | undefined;
  readonly fail: (error: unknown) => void;

  constructor(setup: SwarmSetup) {
    this.#setup = setup;
    this.draft = setup.draft;
    this.checksOverlap = setup.checksOverlap;
    this.#dispatcher = new Dispatcher(setup.draft, setup.suppliers);
    const { task, resolve, reject } = Task.withResolvers<void>();
    [this.task, this.#succeed, this.fail] = [task, resolve, reject];
    this.#clock = Task.delay(FIRST_TICK_MS);
    this.#clock.watch({ fulfilled: () => this.#startTicking() });
    const stop = (): void => {
      for (const work of [this.#clock, ...this.#trials, ...this.connections.map((each) => each.task)])
        work.cancel();
      this.connections = [];
      this.#preparing?.cancel();
      this.ration.stop();
    };
    task.watch({ fulfilled: stop, rejected: stop });
    this.#review();
  }

  get hasAnswer(): boolean {
    return this.#dispatcher.hasAnswer;
  }

  vet(connection: Connection, reply: Reply): void {
    const { referee } = this.#setup;
    referee.vet(reply);
    const startsOver = !reply.ranged && connection.ask.range.start > 0;
    // Whatever it holds, it is no reason to doubt the connections that are working.
    if (startsOver && this.#isUnderway()) {
      throw new DownloadError('bad-response', 'the range was ignored');
    }
    referee.admit(reply, connection.supplier);
    if (startsOver) referee.noteStartOver();
  }

  answered(connection: Connection, reply: Reply): void {
    const { supplier, claim } = connection;
    claim.end = Math.min(claim.end, reply.range.end);
    const open = this.connections.filter((each) => each.supplier === supplier && each.ahead).length;
    supplier.answered(connection.askedAt, connection.answeredAt, open, reply.ranged);
    const isFirst = !this.hasAnswer;
    if (isFirst) {
      this.#dispatcher.firstAnswer(reply, this.#setup.tuning().connections, this.ration.rate < Infinity);
      for (const rival of this.connections) if (rival !== connection) rival.task.cancel();
    }
    // A small file is likely to be whole before a review could change anything.
    if (isSmall(this.draft.whole)) return;
    if (isFirst && this.task.state === 'running') this.#startTicking();
    this.#review();
  }

  prospectOf(connection: Connection): Prospect {
    const others = this.connections.filter((other) => other !== connection);
    return prospectOf(connection, others, this.draft.held, connection.supplier.reluctant);
  }

  get #scene(): Scene {
    const { draft, referee, suppliers } = this.#setup;
    return { draft, referee, suppliers, connections: this.connections };
  }

  /** A lone connection that has only trickled does not count: starting again beside it costs nothing. */
  #isUnderway(): boolean {
    const [first, second] = this.connections.filter(({ ahead }) => ahead);
    if (!first || second) return second !== undefined;
    return this.draft.held.bytes > TRICKLE_BYTES || performance.now() - first.answeredAt < TRICKLE_MS;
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

  #isIgnored({ ahead, askedAt, supplier }: Connection, now: number): boolean {
    const patienceMs =
      Math.max(LEAST_ANSWER_PATIENCE_MS, ANSWER_PATIENCE * answerMsOf(supplier)) * 2 ** supplier.refusals;
    return !ahead && this.hasAnswer && now - askedAt > patienceMs && this.connections.length > 1;
  }

  #review(): void {
    if (this.task.state !== 'running') return;
    if (this.draft.writeFailure !== undefined) return this.fail(this.draft.writeFailure);
    const tuning = this.#setup.tuning();
    this.ration.limits = tuning.limits;
    for (const trial of this.#setup.referee.startTrials()) this.#hold(trial);
    this.#preparing ??= this.#setup.referee.prepareClosingTrial();
    for (const connection of this.connections) {
      if (connection.supplier.dropped) connection.task.cancel();
      else if (!connection.isBusy) connection.follow(this.prospectOf(connection));
    }
    if (this.draft.isComplete) this.#conclude();
    else this.#staff(tuning);
    if (this.task.state === 'running') this.#setup.reviewed(this.hasAnswer);
  }

  #staff(tuning: Tuning): void {
    const isLead = !this.hasAnswer;
    const { close, trim, open } = this.#dispatcher.plan(
      this.connections,
      tuning.connections,
      performance.now(),
    );
    for (const { connection, end } of trim) connection.claim.end = end;
    for (const connection of close) connection.task.cancel();
    for (const { supplier, claim } of open) this.#open(supplier, claim, isLead, tuning);
    if (this.connections.length + close.length + this.#trials.size === 0) this.fail(this.#cause());
  }

  #open(supplier: Supplier, claim: ByteRange, isLead: boolean, { connectMs, silenceMs }: Tuning): void {
    const { edition, held, whole } = this.draft;
    const seam = this.checksOverlap ? supplier.seamBytes : 0;
    const start = Math.max(0, claim.start - seam);
    // Where the last link was good for one request, the next asks for all the rest.
    const asksAll = isLead && edition?.resumable === false;
    const end = Math.min(whole.end, (asksAll ? held.gapsIn(whole).end : claim.end) + seam);
    const range = { start: held.firstGap(start) >= claim.start ? start : claim.start, end };
    const insist = !this.connections.some((other) => other.supplier === supplier);
    const connection = new Connection(supplier, claim, { range, insist, connectMs, silenceMs }, this);
    this.connections = [...this.connections, connection];
    connection.task.watch({
      fulfilled: (ranToEnd) =>
        this.#ended(connection, ranToEnd ? () => judgeEnd(this.#scene, connection) : undefined),
      rejected: (error) =>
        this.#ended(
          connection,
          error instanceof CancelledError ? undefined : () => judgeFailure(this.#scene, connection, error),
        ),
    });
  }

  #ended(connection: Connection, account?: () => void): void {
    this.connections = this.connections.filter((other) => other !== connection);
    this.#dispatcher.ended(connection);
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

  #hold({ supplier, comparing }: Trial): void {
    this.#trials.add(comparing);
    const end = (account?: () => void): void => {
      this.#trials.delete(comparing);
      this.#then(account);
    };
    comparing.watch({
      fulfilled: () => end(),
      rejected: (error) =>
        end(() => {
          if (!(error instanceof Disagreement)) throw error;
          this.#setup.referee.settle(supplier, error);
        }),
    });
  }

  #conclude(): void {
    if (this.#trials.size === 0 && !this.connections.some(({ isBusy }) => isBusy)) this.#succeed();
  }

  /** If any source may yet recover, that is the error to report, so that the download is tried again. */
  #cause(): DownloadError | undefined {
    const { suppliers } = this.#setup;
    return (
      suppliers.find(({ dropped, lastError }) => !dropped && lastError)?.lastError ?? suppliers[0]?.dropped
    );
  }
}
