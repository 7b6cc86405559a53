import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { Draft } from './draft.ts';
import type { Prospect, Reach } from './prospect.ts';
import { Disagreement } from './setbacks.ts';
import type { Ask, Reply } from './source.ts';
import { SpeedMeter } from './speed-meter.ts';
import type { Supplier } from './supplier.ts';
import type { Ration } from './ration.ts';

/** Reading this much to the end of a reply is cheaper than a new connection. */
const DRAIN_BYTES = 16 * 1024;
const DRAIN_MS = 50;

/** What a connection needs from the download that it works for. */
export interface Crew {
  draft: Draft;
  ration: Ration;
  /** Whether bytes that arrive twice have to agree. */
  checksOverlap: boolean;
  vet(connection: Connection, reply: Reply): void;
  answered(connection: Connection, reply: Reply): void;
  prospectOf(connection: Connection): Prospect;
}

let lastId = 0;

/** One request. It writes the bytes that are missing, wherever they belong, and compares those that are held. */
export class Connection implements Reach {
  readonly id = ++lastId;
  readonly supplier: Supplier;
  readonly ask: Ask;
  readonly askedAt = performance.now();
  /** The first byte that it was opened for. */
  readonly purpose: number;
  /** Resolves with whether the reply ran to its end. Rejects with a DownloadError or a Disagreement. */
  readonly task: Task<boolean>;
  claim: ByteRange;
  ahead: ByteRange | undefined;
  reply: Reply | undefined;
  answeredAt = Infinity;
  meter = new SpeedMeter(this.askedAt);
  newBytes = 0;
  lastByteAt = this.askedAt;
  /** When the disk or a speed limit last held it back. */
  heldBackAt = -Infinity;
  inReserve = false;

  readonly #crew: Crew;
  readonly #fetching: Task<void, unknown>;
  readonly #finish: (ranToEnd: boolean) => void;
  readonly #fail: (error: unknown) => void;
  #waiting: Task<unknown> | undefined;
  #comparedUntil = 0;
  #wroteUntil = -1;

  constructor(supplier: Supplier, claim: ByteRange, ask: Ask, crew: Crew) {
    this.supplier = supplier;
    this.claim = claim;
    this.purpose = claim.start;
    this.ask = ask;
    this.#crew = crew;
    const { task, resolve, reject } = Task.withResolvers<boolean>();
    [this.task, this.#finish, this.#fail] = [task, resolve, reject];
    const stop = (): void => {
      this.#fetching.cancel();
      this.#waiting?.cancel();
    };
    this.#fetching = supplier.source.fetch(ask, {
      vet: (reply) => crew.vet(this, reply),
      begin: (reply) => this.#begin(reply),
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
  follow(prospect: Prospect): boolean {
    const { ahead } = this;
    const isNearlyDone = ahead !== undefined && ahead.end - ahead.start <= DRAIN_BYTES;
    if (prospect === 'spent' && !(isNearlyDone && performance.now() - this.lastByteAt < DRAIN_MS))
      this.#finish(false);
    else if (this.inReserve !== (prospect === 'reserve')) {
      this.inReserve = !this.inReserve;
      this.heldBackAt = performance.now();
      if (this.inReserve) this.#fetching.pause();
      else this.#fetching.resume();
    }
    return this.#fetching.state === 'running';
  }

  #begin(reply: Reply): void {
    this.reply = reply;
    this.answeredAt = this.lastByteAt = performance.now();
    this.meter = new SpeedMeter(this.answeredAt);
    this.ahead = { ...reply.range };
    this.#crew.answered(this, reply);
  }

  #take(bytes: Uint8Array): number {
    const { draft } = this.#crew;
    const ahead = this.ahead as ByteRange;
    this.lastByteAt = performance.now();
    let taken = 0;
    while (taken < bytes.length) {
      const step = this.#step(ahead.start, bytes.subarray(taken));
      if (step === 0) return taken;
      taken += step;
      ahead.start += step;
      this.meter.bytes += step;
      this.supplier.received += step;
    }
    if (this.newBytes > 0 && draft.part.queue.congested) this.#holdBack(Task.from(draft.part.queue.eased()));
    return taken;
  }

  /** Deals with the first bytes that are all held or all missing. Returns how many, or 0 if it has to stop. */
  #step(position: number, bytes: Uint8Array): number {
    const { draft, ration, checksOverlap } = this.#crew;
    const run = draft.held.runAt(position);
    if (run.inside && position < this.#comparedUntil)
      return Math.min(bytes.length, this.#comparedUntil - position);

    const { end } = draft.whole;
    if (position >= end) return this.#overrun();
    const isAtJoint = run.inside && position === this.#wroteUntil;
    const isOwnWork = !run.inside && position < this.claim.end;
    if (!isAtJoint && !isOwnWork && !this.follow(this.#crew.prospectOf(this))) return 0;

    const length = ration.grant(
      Math.min(bytes.length, run.end - position, end - position),
      end - draft.held.bytes,
    );
    if (length === 0) return this.#holdBack(ration.nextTurn());
    const piece = bytes.subarray(0, length);
    if (!run.inside) this.#write(position, piece);
    else if (checksOverlap) return this.#compare(position, piece);
    return length;
  }

  /** The source has more bytes than the edition. */
  #overrun(): 0 {
    this.#fail(new Disagreement());
    return 0;
  }

  #write(position: number, bytes: Uint8Array): void {
    this.#crew.draft.write(position, bytes);
    this.#wroteUntil = position + bytes.length;
    this.newBytes += bytes.length;
    this.supplier.deliveredAt = this.lastByteAt;
    this.supplier.contributed.add({ start: position, end: this.#wroteUntil });
  }

  #compare(position: number, bytes: Uint8Array): 0 {
    const end = position + bytes.length;
    const comparing = this.#crew.draft.agrees(position, bytes).then((agrees) => {
      if (!agrees) throw new Disagreement(position);
      this.#comparedUntil = end;
    });
    return this.#waitFor(Task.from(comparing));
  }

  #holdBack(until: Task<unknown>): 0 {
    this.heldBackAt = performance.now();
    return this.#waitFor(until.then(() => (this.heldBackAt = performance.now())));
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
