import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { PartialDownload } from './partial-download.ts';
import type { ConnectionUse, ConnectionRanges } from './planning/connection-use.ts';
import { MismatchError } from './errors.ts';
import type { RangeRequest, ResponseInfo } from '../protocols/source.ts';
import { SpeedMeter } from '../network/speed-meter.ts';
import type { Mirror } from './mirror.ts';
import type { Throttle } from '../network/throttle.ts';

/** Reading this much to the end of a reply is cheaper than a new connection. */
const DRAIN_BYTES = 16 * 1024;
const DRAIN_MS = 50;

/** What a connection needs from the download that it works for. */
export interface ConnectionContext {
  partial: PartialDownload;
  throttle: Throttle;
  /** Whether bytes that arrive twice have to agree. */
  checksOverlap: boolean;
  validate(connection: Connection, response: ResponseInfo): void;
  onResponse(connection: Connection, response: ResponseInfo): void;
  connectionUseOf(connection: Connection): ConnectionUse;
}

let lastId = 0;

/** One request. It writes the bytes that are missing, wherever they belong, and compares those that are held. */
export class Connection implements ConnectionRanges {
  readonly id = ++lastId;
  readonly mirror: Mirror;
  readonly request: RangeRequest;
  readonly requestedAt = performance.now();
  /** The first byte that it was opened for. */
  readonly firstAssignedByte: number;
  /** Resolves with whether the reply ran to its end. Rejects with a DownloadError or a Disagreement. */
  readonly task: Task<boolean>;
  assigned: ByteRange;
  incoming: ByteRange | undefined;
  response: ResponseInfo | undefined;
  respondedAt = Infinity;
  meter = new SpeedMeter(this.requestedAt);
  newBytes = 0;
  lastByteAt = this.requestedAt;
  /** When the disk or a speed limit last held it back. */
  throttledAt = -Infinity;
  isStandby = false;

  readonly #context: ConnectionContext;
  readonly #fetching: Task<void, unknown>;
  readonly #finish: (ranToEnd: boolean) => void;
  readonly #fail: (error: unknown) => void;
  #waiting: Task<unknown> | undefined;
  #comparedUntil = 0;
  #wroteUntil = -1;

  constructor(mirror: Mirror, assigned: ByteRange, request: RangeRequest, context: ConnectionContext) {
    this.mirror = mirror;
    this.assigned = assigned;
    this.firstAssignedByte = assigned.start;
    this.request = request;
    this.#context = context;
    const { task, resolve, reject } = Task.withResolvers<boolean>();
    [this.task, this.#finish, this.#fail] = [task, resolve, reject];
    const stop = (): void => {
      this.#fetching.cancel();
      this.#waiting?.cancel();
    };
    this.#fetching = mirror.source.fetch(request, {
      validate: (response) => context.validate(this, response),
      begin: (response) => this.#begin(response),
      take: (bytes) => this.#take(bytes),
    });
    this.#fetching.watch({ fulfilled: () => resolve(true), rejected: reject });
    task.watch({ fulfilled: stop, rejected: stop });
  }

  /** It is comparing, or held back, and must be left to finish that. */
  get isBusy(): boolean {
    return this.#waiting !== undefined;
  }

  giveUp(error: unknown): void {
    this.#fail(error);
  }

  /** Returns whether it goes on reading. */
  follow(use: ConnectionUse): boolean {
    const { incoming } = this;
    const isNearlyDone = incoming !== undefined && incoming.end - incoming.start <= DRAIN_BYTES;
    if (use === 'spent' && !(isNearlyDone && performance.now() - this.lastByteAt < DRAIN_MS))
      this.#finish(false);
    else if (this.isStandby !== (use === 'reserve')) {
      this.isStandby = !this.isStandby;
      this.throttledAt = performance.now();
      if (this.isStandby) this.#fetching.pause();
      else this.#fetching.resume();
    }
    return this.#fetching.state === 'running';
  }

  #begin(response: ResponseInfo): void {
    this.response = response;
    this.respondedAt = this.lastByteAt = performance.now();
    this.meter = new SpeedMeter(this.respondedAt);
    this.incoming = { ...response.range };
    this.#context.onResponse(this, response);
  }

  #take(bytes: Uint8Array): number {
    const { partial } = this.#context;
    const incoming = this.incoming as ByteRange;
    this.lastByteAt = performance.now();
    let taken = 0;
    while (taken < bytes.length) {
      const step = this.#step(incoming.start, bytes.subarray(taken));
      if (step === 0) return taken;
      taken += step;
      incoming.start += step;
      this.meter.bytes += step;
      this.mirror.received += step;
    }
    if (this.newBytes > 0 && partial.part.queue.isCongested)
      this.#holdBack(Task.from(partial.part.queue.drained()));
    return taken;
  }

  /** Deals with the first bytes that are all held or all missing. Returns how many, or 0 if it has to stop. */
  #step(position: number, bytes: Uint8Array): number {
    const { partial, throttle, checksOverlap } = this.#context;
    const run = partial.downloaded.runAt(position);
    if (run.inside && position < this.#comparedUntil)
      return Math.min(bytes.length, this.#comparedUntil - position);

    const { end } = partial.whole;
    if (position >= end) return this.#overrun();
    const isAtJoint = run.inside && position === this.#wroteUntil;
    const isOwnWork = !run.inside && position < this.assigned.end;
    if (!isAtJoint && !isOwnWork && !this.follow(this.#context.connectionUseOf(this))) return 0;

    const length = throttle.grant(
      Math.min(bytes.length, run.end - position, end - position),
      end - partial.downloaded.bytes,
    );
    if (length === 0) return this.#holdBack(throttle.nextTurn());
    const piece = bytes.subarray(0, length);
    if (!run.inside) this.#write(position, piece);
    else if (checksOverlap) return this.#compare(position, piece);
    return length;
  }

  /** The source has more bytes than the edition. */
  #overrun(): 0 {
    this.#fail(new MismatchError());
    return 0;
  }

  #write(position: number, bytes: Uint8Array): void {
    this.#context.partial.write(position, bytes);
    this.#wroteUntil = position + bytes.length;
    this.newBytes += bytes.length;
    this.mirror.deliveredAt = this.lastByteAt;
    this.mirror.contributed.add({ start: position, end: this.#wroteUntil });
  }

  #compare(position: number, bytes: Uint8Array): 0 {
    const end = position + bytes.length;
    const comparing = this.#context.partial.matchesReceived(position, bytes).then((matchesReceived) => {
      if (!matchesReceived) throw new MismatchError(position);
      this.#comparedUntil = end;
    });
    return this.#waitFor(Task.from(comparing));
  }

  #holdBack(until: Task<unknown>): 0 {
    this.throttledAt = performance.now();
    return this.#waitFor(until.then(() => (this.throttledAt = performance.now())));
  }

  #waitFor(waiting: Task<unknown>): 0 {
    this.#fetching.pause();
    this.#waiting = waiting;
    const goOn = (): void => {
      this.#waiting = undefined;
      this.lastByteAt = performance.now();
      this.#fetching.resume();
    };
    waiting.watch({ fulfilled: goOn, rejected: this.#fail });
    return 0;
  }
}
