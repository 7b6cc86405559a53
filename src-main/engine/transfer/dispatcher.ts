import { performance } from 'node:perf_hooks';
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { ConnectionCount } from './connection-count.ts';
import type { Connection } from './connection.ts';
import type { Draft } from './draft.ts';
import { Pacing } from './pacing.ts';
import { workLeft } from './prospect.ts';
import type { Reply } from './source.ts';
import { planStaffing, type Staffing } from './staffing.ts';
import type { Supplier } from './supplier.ts';

/** While nothing is answered, a second request joins the first after this long. The first is not given up. */
const TRY_MIRROR_AFTER_MS = 1000;
const ASK_AGAIN_AFTER_MS = 5000;
/** Below this, a step costs so little that it pays to start with one connection and measure. */
const NEAR_ROUND_TRIP_MS = 10;
/** With less than this left, splitting cannot pay before any speed is known. */
const SMALL_BYTES = 256 * 1024;
const SMALL_PATIENCE_MS = 500;

export const isSmall = (whole: ByteRange): boolean => whole.end < SMALL_BYTES;

const nothingToDo: Staffing = { close: [], trim: [], open: [] };

/** Holds what has been measured in one attempt, and says from it how the connections should change. */
export class Dispatcher {
  readonly #draft: Draft;
  readonly #suppliers: Supplier[];
  readonly #pacing = new Pacing();
  #count: ConnectionCount | undefined;

  constructor(draft: Draft, suppliers: Supplier[]) {
    this.#draft = draft;
    this.#suppliers = suppliers;
  }

  get hasAnswer(): boolean {
    return this.#count !== undefined;
  }

  firstAnswer(reply: Reply, most: number, isLimited: boolean): void {
    // Mirrors are there to be used together, however near they are.
    const isNear = reply.roundTripMs < NEAR_ROUND_TRIP_MS && this.#suppliers.length === 1;
    const first = isNear || isLimited ? 1 : most;
    this.#count = new ConnectionCount(performance.now(), first, isNear ? 0 : reply.roundTripMs);
  }

  ended(connection: Connection): void {
    this.#pacing.learnFromEnded(connection, performance.now());
  }

  plan(connections: Connection[], allowed: number, now: number): Staffing {
    const { held, whole } = this.#draft;
    if (!this.#count || whole.end === Infinity) return this.#planLead(connections, allowed, now);
    const bytesLeft = whole.end - held.bytes;
    const [first] = connections;
    if (isSmall(whole) && connections.length === 1 && first && now - first.askedAt < SMALL_PATIENCE_MS)
      return nothingToDo;

    for (const connection of connections) this.#extendClaim(connection, connections);
    const shares = this.#suppliers.reduce(
      (sum, { source, dropped }) => sum + (dropped ? 0 : source.share()),
      0,
    );
    const most = Math.min(allowed, shares);
    const heldBackAt = Math.max(...connections.map((connection) => connection.heldBackAt));
    const idleMs = performance.eventLoopUtilization().idle;
    this.#count.observe({ now, bytes: held.bytes, bytesLeft, most, heldBackAt, idleMs });
    return planStaffing({
      now,
      assessments: this.#pacing.assess(connections, now),
      suppliers: this.#suppliers,
      pacing: this.#pacing,
      held,
      whole,
      target: Math.min(most, this.#count.target),
      most,
    });
  }

  /** Until the size is known there is nothing to split: one request, for the first missing bytes, is the download. */
  #planLead(connections: Connection[], allowed: number, now: number): Staffing {
    const [claim] = this.#draft.held.gapsIn(this.#draft.whole);
    const waitedMs = now - (connections.at(-1)?.askedAt ?? -Infinity);
    const isAnswered = connections.some(({ ahead }) => ahead);
    if (!claim || isAnswered || connections.length >= allowed || waitedMs < TRY_MIRROR_AFTER_MS)
      return nothingToDo;

    const openAt = (supplier: Supplier): number =>
      connections.filter((each) => each.supplier === supplier).length;
    const available = this.#suppliers.filter((supplier) => {
      const open = openAt(supplier);
      return open < Math.min(supplier.allowance(now, open), supplier.source.share());
    });
    const supplier =
      available.find((each) => openAt(each) === 0) ??
      available.find((each) => openAt(each) === 1 && waitedMs >= ASK_AGAIN_AFTER_MS);
    return supplier ? { ...nothingToDo, open: [{ supplier, claim }] } : nothingToDo;
  }

  /** A connection takes over the unowned bytes that its reply runs into. */
  #extendClaim(connection: Connection, connections: Connection[]): void {
    const { held } = this.#draft;
    const { ahead, claim } = connection;
    const from = Math.max(claim.end, ahead?.start ?? 0);
    if (!ahead || from >= ahead.end || held.has(from)) return;
    const others = connections.filter((other) => other !== connection).map((other) => workLeft(other, held));
    const obstacles = others.filter(({ start, end }) => start < end && end > from);
    const end = Math.min(ahead.end, held.runAt(from).end, ...obstacles.map(({ start }) => start));
    if (end > from) claim.end = end;
  }
}
