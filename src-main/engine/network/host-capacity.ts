// How many downloads one host serves at once. It is learnt from the host's refusals, and shared by all its downloads.
import { removeItem } from '../../../src-shared/remove-item.ts';
import { Task } from '../../../src-shared/task/index.ts';

/** A server may go on counting a connection for this long after it has ended. */
export const LINGER_MS = 1000;
/** A limit may be lifted, so it is tested after this long. The wait doubles with each refusal, to spare the server. */
const FIRST_PROBE_DELAY_MS = 2000;
const MAX_PROBE_DELAY_MS = 60_000;
/** New downloads wait for the host's own limit to be tested, so that happens more often. */
const MAX_RAISE_DELAY_MS = 16_000;
/** Each further refusal divides a download's limit by this, so that a few tries lead to a request that is made alone. */
const LIMIT_DIVISOR = 4;
/** A limit that has grown to this is no limit. */
const MAX_LIMIT = 256;
/** One forbidden link says nothing about a host's other refusals, but this many do. */
const CONCLUSIVE_REFUSALS = 3;

/** One download's use of a host, from its first request until it needs the network no more. */
export class Turn {
  /** Whether the host has sent this download its file during the current turn. */
  readonly isServed: () => boolean;
  /** The download starts only as one of at most this many. It is finite from a refusal until the host serves it. */
  limit = Infinity;
  /** How many times in a row the host has refused the download while it was busy with others. */
  refusals = 0;

  constructor(isServed: () => boolean) {
    this.isServed = isServed;
  }

  forgetRefusals(): void {
    this.limit = Infinity;
    this.refusals = 0;
  }
}

interface Waiter {
  turn: Turn;
  start(): void;
  /** It has waited long enough to try again beside the downloads that it was refused beside. */
  mayProbe: boolean;
}

/** Who else was using the host while a download made its request. */
interface Company {
  /** Downloads that the host is sending a file. */
  served: number;
  /** Downloads that await a response. The host may have accepted them already. */
  pending: number;
  /** Whether a download that was served ended so recently that the host may still have counted it. */
  hasJustEnded: boolean;
}

/** Decides when each of a host's downloads may make its requests. Without a refusal, all may at once. */
export class HostCapacity {
  readonly #active = new Set<Turn>();
  readonly #waiting: Waiter[] = [];
  #limit = Infinity;
  /** The limit that the latest refusal showed. `#limit` is raised above it from time to time, as a test. */
  #refusedLimit = Infinity;
  #raiseDelayMs = FIRST_PROBE_DELAY_MS;
  #raiseTimer: Task<void> | undefined;
  #lastServed: { turn: Turn; endedAt: number } | undefined;
  #refusedAloneCount = 0;
  /** The host has served a download that it had refused beside others. */
  #hasShownLimit = false;

  /** Whether the host's refusals have all proved to be about their links, so that testing more would only slow a list. */
  get refusesLinks(): boolean {
    return !this.#hasShownLimit && this.#refusedAloneCount >= CONCLUSIVE_REFUSALS;
  }

  /** Starts the turn and returns true, if the download need not wait. */
  tryStart(turn: Turn): boolean {
    if (this.#active.size >= Math.min(turn.limit, this.#sharedLimit)) return false;
    this.#active.add(turn);
    return true;
  }

  /** Resolves once the turn has started. Downloads that have been refused go first, since they were there first. */
  waitToStart(turn: Turn): Task<void> {
    return new Task(({ resolve, onCancel }) => {
      const probeDelayMs = Math.min(MAX_PROBE_DELAY_MS, FIRST_PROBE_DELAY_MS * 2 ** (turn.refusals - 1));
      const probeTimer = Task.delay(probeDelayMs).then(() => {
        waiter.mayProbe = true;
        this.#startWaiting();
      });
      const start = (): void => {
        probeTimer.cancel();
        resolve();
      };
      const waiter: Waiter = { turn, start, mayProbe: false };
      const firstNewcomer = this.#waiting.findIndex((other) => other.turn.refusals === 0);
      const goesLast = turn.refusals === 0 || firstNewcomer < 0;
      this.#waiting.splice(goesLast ? this.#waiting.length : firstNewcomer, 0, waiter);
      onCancel(() => {
        probeTimer.cancel();
        removeItem(this.#waiting, waiter);
      });
    });
  }

  end(turn: Turn): void {
    if (!this.#active.delete(turn)) return;
    if (turn.isServed()) this.#lastServed = { turn, endedAt: performance.now() };
    this.#startWaiting();
    if (this.#active.size > 0) return;
    this.#forgetLimit();
    this.#refusedAloneCount = 0;
  }

  /** Call it when the host begins to send a download its file. */
  recordServed(turn: Turn): void {
    this.#hasShownLimit ||= turn.refusals > 0;
    turn.forgetRefusals();
    this.#liftDisprovedLimit();
    this.#startWaiting();
  }

  /** `since` is when the download made its request. */
  companyOf(turn: Turn, since: number): Company {
    const others = [...this.#active].filter((other) => other !== turn);
    const served = others.filter((other) => other.isServed()).length;
    const last = this.#lastServed;
    return {
      served,
      pending: others.length - served,
      hasJustEnded: last !== undefined && last.turn !== turn && last.endedAt + LINGER_MS > since,
    };
  }

  /** Call it before `end`, for a download that was refused beside `otherCount` others. */
  recordRefusal(turn: Turn, otherCount: number): void {
    const limit = Math.max(1, Math.min(otherCount, Math.ceil(turn.limit / LIMIT_DIVISOR)));
    // A download that is refused again and again may be at fault itself, and must not hold up the others for ever.
    if (limit < turn.limit) this.#lowerLimit(limit);
    turn.limit = limit;
    turn.refusals++;
  }

  /** Call it when a request that was made alone is refused too. The refusals then had another cause than a limit. */
  recordRefusalAlone(turn: Turn, isPermanent: boolean): void {
    if (isPermanent && turn.refusals > 0) this.#refusedAloneCount++;
    turn.forgetRefusals();
    this.#forgetLimit();
  }

  #forgetLimit(): void {
    this.#raiseTimer?.cancel();
    this.#raiseTimer = undefined;
    this.#limit = Infinity;
    this.#refusedLimit = Infinity;
    this.#raiseDelayMs = FIRST_PROBE_DELAY_MS;
  }

  /** The host's limit, or the lower one of a refused download that is trying again, whose answer others would obscure. */
  get #sharedLimit(): number {
    let limit = this.#limit;
    for (const turn of this.#active) {
      if (turn.limit < limit && !turn.isServed()) limit = turn.limit;
    }
    return limit;
  }

  #startWaiting(): void {
    for (const waiter of [...this.#waiting]) {
      const { turn, mayProbe } = waiter;
      if (this.#active.size >= this.#sharedLimit) return;
      if (this.#active.size >= turn.limit && !mayProbe) continue;
      removeItem(this.#waiting, waiter);
      this.#active.add(turn);
      waiter.start();
    }
  }

  #lowerLimit(limit: number): void {
    this.#limit = Math.min(this.#limit, limit);
    this.#refusedLimit = this.#limit;
    this.#raiseTimer ??= this.#raiseLater();
  }

  #raiseLater(): Task<void> {
    return Task.delay(this.#raiseDelayMs).then(() => {
      this.#limit *= 2;
      this.#raiseDelayMs = Math.min(MAX_RAISE_DELAY_MS, this.#raiseDelayMs * 2);
      if (this.#limit < MAX_LIMIT) this.#raiseTimer = this.#raiseLater();
      else this.#forgetLimit();
      this.#startWaiting();
    });
  }

  #liftDisprovedLimit(): void {
    if (this.#active.size <= this.#refusedLimit) return;
    const servedCount = [...this.#active].filter((turn) => turn.isServed()).length;
    if (servedCount > this.#refusedLimit) this.#forgetLimit();
  }
}
