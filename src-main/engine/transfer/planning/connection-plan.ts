// Decides which connections to open, for which bytes, and which to close. It changes nothing itself.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import type { ByteRanges } from '../../../../src-shared/byte-ranges.ts';
import type { Connection, Opening } from '../connection.ts';
import { expectedResponseMs, type Assessment, type SpeedEstimator } from './speed-estimator.ts';
import { remainingRange } from './connection-use.ts';
import { planSplits, type NewConnection, type PendingRange } from './splitting.ts';
import { isReplaceable } from './patience.ts';
import type { Mirror } from '../mirror.ts';

/** A straggler that has been silent this long is dead, and may be closed even if its mirror refuses a replacement. */
const DEAD_CONNECTION_TIMEOUT_MS = 3000;
/** A new connection needs three round trips for its first byte, so a range that ends sooner than this is not split. */
const MIN_SPLIT_ROUND_TRIPS = 5;
/** Until a mirror's speed is known, a short range is this long: enough to measure, and soon over on a slow link. */
const UNMEASURED_RANGE_BYTES = 256 * 1024;
/** For a large file it is this fraction instead, which sixteen connections fetch in a sixteenth of the download's time. */
const UNMEASURED_RANGE_FRACTION = 1 / 256;
const MIN_RANGE_BYTES = 64 * 1024;

export interface PlanInput {
  now: number;
  /** The speed of each open connection, oldest connection first. */
  assessments: Assessment[];
  mirrors: Mirror[];
  estimator: Pick<SpeedEstimator, 'expectedSpeed' | 'capacity' | 'isMeasured'>;
  downloaded: ByteRanges;
  /** The range of the whole file. */
  whole: ByteRange;
  /** How many connections should be productive: neither stragglers nor on standby. */
  target: number;
  /** How many connections may be open, productive or not. */
  maxConnections: number;
  /** Whether the connections together get all that the link can carry, so that no split could save time. */
  isLinkFull: boolean;
  /** For how long a new request should keep its connection busy. Infinity leaves that to the split. */
  rangeMs: number;
  /** A connection beyond the target is left to finish its range if that takes no longer than this. */
  drainMs: number;
}

export interface ConnectionPlan {
  close: Connection[];
  /** These connections keep their assigned range only up to `end`. New connections take over the rest. */
  trim: { connection: Connection; end: number }[];
  open: Opening[];
}

/** A connection that could be opened, and the pace that is expected of it. */
interface Candidate extends NewConnection {
  mirror: Mirror;
}

/** Missing bytes, and the open connection that they are assigned to, if there is one. */
interface MissingRange extends PendingRange {
  connection?: Connection;
}

export const isProductive = ({ connection, isStraggler }: Assessment): boolean =>
  !isStraggler && !connection.isStandby;

const onMirror = (assessments: Assessment[], mirror: Mirror): Assessment[] =>
  assessments.filter(({ connection }) => connection.mirror === mirror);

/** Our own limit for the mirror's host. */
export const maxConnectionsOf = ({ source }: Mirror): number =>
  source.canRepeatRequest?.() === false ? 1 : source.connectionLimit();

/** The lower of our own limit for the mirror's host, and what the server has been seen to accept. */
export const maxConnectionsTo = (mirror: Mirror, openCount: number, now: number): number =>
  Math.min(maxConnectionsOf(mirror), mirror.allowedConnections(now, openCount));

/** Whether a connection may be closed before its replacement has a response, when there is no room for both. */
function isDispensable(assessment: Assessment, { assessments, now }: PlanInput): boolean {
  const { mirror, lastByteAt } = assessment.connection;
  if (isProductive(assessment) || assessments.length === 1) return false;
  if (!isReplaceable(assessment.connection)) return false;
  const isDead = assessment.isStraggler && now - lastByteAt > DEAD_CONNECTION_TIMEOUT_MS;
  return !mirror.isRefusingConnections || isDead;
}

/** A further request is a risk where a mirror refuses some, and a waste where it cannot stop at a range's end. */
function maxRangeBytes(mirror: Mirror, { estimator, rangeMs, whole }: PlanInput): number {
  const prefersLongRanges = mirror.refusals > 0 || mirror.source.sendsPastRangeEnd;
  if (prefersLongRanges || rangeMs === Infinity) return Infinity;
  if (!estimator.isMeasured(mirror)) {
    return Math.max(UNMEASURED_RANGE_BYTES, whole.end * UNMEASURED_RANGE_FRACTION);
  }
  return Math.max(MIN_RANGE_BYTES, (estimator.expectedSpeed(mirror) * rangeMs) / 1000);
}

/**
 * Chooses the mirrors for the connections that are needed to reach the target. Each goes to the mirror that offers the
 * most speed per connection, which spreads the connections in proportion to the mirrors' speeds.
 */
function chooseCandidates(input: PlanInput): Candidate[] {
  const { assessments, mirrors, estimator, target, maxConnections, now } = input;
  const staying = assessments.filter((assessment) => !isDispensable(assessment, input));
  const productiveCount = assessments.filter(isProductive).length;
  const wanted = Math.min(target - productiveCount, maxConnections - staying.length);

  const options: { candidate: Candidate; speedPerConnection: number }[] = [];
  for (const mirror of mirrors) {
    const openCount = onMirror(staying, mirror).length;
    const freeSlots = Math.min(wanted, maxConnectionsTo(mirror, openCount, now) - openCount);
    const candidate = {
      mirror,
      speed: estimator.expectedSpeed(mirror),
      delayMs: expectedResponseMs(mirror),
      maxBytes: maxRangeBytes(mirror, input),
    };
    const capacity = Math.max(estimator.capacity(mirror), candidate.speed * Math.max(1, openCount));
    // Assume that the mirror's bandwidth is used up, so that a further connection only takes a share of it.
    for (let added = 1; added <= freeSlots; added++) {
      options.push({ candidate, speedPerConnection: capacity / (openCount + added) });
    }
  }
  return options
    .sort((a, b) => b.speedPerConnection - a.speedPerConnection)
    .slice(0, Math.max(0, wanted))
    .map(({ candidate }) => candidate);
}

/** How long until an open connection delivers the byte at `position`. */
function delayUntil(position: number, { connection, speed }: Assessment, now: number): number {
  const { incoming, requestedAt, mirror } = connection;
  if (incoming) return (1000 * (position - incoming.start)) / Math.max(1, speed);
  return Math.max(0, requestedAt + expectedResponseMs(mirror) - now);
}

/**
 * Whether a part of the connection's range may be given to another. Cutting a response short wastes the bytes in
 * flight. That gains nothing on a full link, or when most of the range is on its way already.
 */
function maySplit({ connection, speed, isStraggler }: Assessment, input: PlanInput): boolean {
  const { assigned, request, mirror } = connection;
  const isCutAlready = request.range.end > assigned.end + mirror.overlapBytes;
  if (isStraggler || isCutAlready) return true;
  if (input.isLinkFull) return false;

  // A connection that is repairing a loss seems slow, but has its share of the link in flight.
  const evenShare = input.estimator.capacity(mirror) / onMirror(input.assessments, mirror).length;
  const bytesInFlight = (Math.max(speed, evenShare) * (mirror.roundTripMs ?? 0)) / 1000;
  const { start, end } = remainingRange(connection, input.downloaded);
  return end - start > MIN_SPLIT_ROUND_TRIPS * bytesInFlight;
}

/** What new connections could take. A straggler's range gets a speed of zero, so that all of it is taken over. */
function missingRanges(input: PlanInput): MissingRange[] {
  const { assessments, downloaded, whole, now } = input;
  const assigned = assessments.flatMap((assessment) => {
    const { connection, speed, isStraggler } = assessment;
    const remaining = remainingRange(connection, downloaded);
    if (remaining.start >= remaining.end) return [];
    const delayMs = delayUntil(remaining.start, assessment, now);
    const isSplittable = maySplit(assessment, input);
    return [{ ...remaining, speed: isStraggler ? 0 : speed, delayMs, connection, isSplittable }];
  });
  const unassigned = [...downloaded.gapsIn(whole).without(assigned)];
  const splittable = assigned.filter(({ isSplittable }) => isSplittable);
  return [...splittable, ...unassigned.map((gap) => ({ ...gap, speed: 0, delayMs: 0 }))];
}

/** Unproductive connections first, then the slowest. The oldest comes last, because its response reaches furthest. */
function leastUsefulFirst(assessments: Assessment[]): Assessment[] {
  const usefulness = (assessment: Assessment): number => {
    if (!isProductive(assessment)) return -1;
    return assessment === assessments[0] ? Number.MAX_VALUE : assessment.speed;
  };
  return assessments.toSorted((a, b) => usefulness(a) - usefulness(b));
}

/** Closing a connection wastes the bytes in flight, so one that is nearly done is left to finish. */
function endsSoon({ connection, speed }: Assessment, { downloaded, drainMs }: PlanInput): boolean {
  const { start, end } = remainingRange(connection, downloaded);
  return (1000 * (end - start)) / speed < drainMs;
}

/** The connections that exceed a limit or the target, once those in `opening` are added. */
function connectionsToClose(input: PlanInput, opening: ConnectionPlan['open']): Connection[] {
  const { assessments, mirrors, target, maxConnections, now } = input;
  let kept = leastUsefulFirst(assessments);
  const closeFirst = (count: number, ordered: Assessment[]): void => {
    const closed = ordered.slice(0, Math.max(0, count));
    kept = kept.filter((assessment) => !closed.includes(assessment));
  };
  const dispensableFirst = (list: Assessment[]): Assessment[] =>
    list.toSorted((a, b) => Number(isDispensable(b, input)) - Number(isDispensable(a, input)));

  // Each mirror's limit. What a server has refused matters only if another connection is about to be opened to it.
  for (const mirror of mirrors) {
    const open = onMirror(kept, mirror);
    const addedCount = opening.filter((each) => each.mirror === mirror).length;
    const limit = addedCount ? maxConnectionsTo(mirror, open.length, now) : mirror.source.connectionLimit();
    closeFirst(open.length + addedCount - limit, dispensableFirst(open));
  }

  // The download's limit.
  closeFirst(kept.length + opening.length - maxConnections, dispensableFirst(kept));

  // The target. A connection to a mirror that refuses new ones is spared, because it could not be opened again.
  const productive = kept.filter(isProductive);
  const staying = productive.filter((assessment) => !endsSoon(assessment, input));
  const closable = staying.filter(
    ({ connection }) => isReplaceable(connection) && !connection.mirror.isRefusingConnections,
  );
  closeFirst(staying.length - target, closable);

  return assessments.filter((assessment) => !kept.includes(assessment)).map(({ connection }) => connection);
}

/** The changes that bring the number of productive connections to the target, as far as splitting saves time. */
export function planConnections(input: PlanInput): ConnectionPlan {
  const candidates = chooseCandidates(input);
  const splits = candidates.length > 0 ? planSplits(missingRanges(input), candidates) : [];
  const open = splits.flatMap(({ parts }) =>
    parts.map(({ candidate, range }) => ({ mirror: candidate.mirror, assigned: range })),
  );
  const trim = splits.flatMap(({ pending: { connection }, keptEnd }) =>
    connection ? [{ connection, end: keptEnd }] : [],
  );
  return { close: connectionsToClose(input, open), trim, open };
}
