// Splits missing ranges between the connections that have them and new connections, so that all finish together.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';

/** A smaller part is not worth a request, unless the range's current connection has all but stopped. */
const MIN_PART_BYTES = 64 * 1024;
/**
 * A split must save this fraction of the time that the range still needs, within the bounds below. Speeds are too
 * rough to chase a smaller saving, and each split wastes the bytes that the current connection has in flight.
 */
const REQUIRED_SAVING_FRACTION = 0.05;
const MIN_REQUIRED_SAVING_MS = 40;
const MAX_REQUIRED_SAVING_MS = 500;
/** If a range is too small to split and would take longer than this, a new connection takes over all of it. */
const MAX_SMALL_RANGE_MS = 1000;

/** How a connection is expected to deliver. */
export interface Pace {
  /** Bytes a second. */
  speed: number;
  /** The time until its first useful byte. */
  delayMs: number;
}

/** Missing bytes, and the pace of the connection that they are assigned to. An unassigned range has a speed of zero. */
export interface PendingRange extends ByteRange, Pace {}

/** How one pending range is divided. A candidate is a connection that could be opened. */
export interface Split<Pending, Candidate> {
  pending: Pending;
  /** The range's current connection keeps the bytes before this offset. */
  keptEnd: number;
  /** The rest of the range, in order, and the new connection for each part. */
  parts: { candidate: Candidate; range: ByteRange }[];
}

/** A pending range, and the connections that have been chosen so far to download it. */
interface Allocation<Pending, Candidate> {
  pending: Pending;
  /** The pace of the range's current connection, or `STOPPED` if that connection is being replaced. */
  current: Pace;
  added: Candidate[];
  /** How long these connections need for the range. Infinity if none of them is delivering. */
  finishMs: number;
}

const STOPPED: Pace = { speed: 0, delayMs: 0 };

/** How many bytes a connection delivers in the next `ms`. */
const bytesWithin = (ms: number, { speed, delayMs }: Pace): number =>
  (speed * Math.max(0, ms - delayMs)) / 1000;

/**
 * The milliseconds that the connections need together for `bytes`.
 * It solves `sum(speed * (finishMs - delayMs)) / 1000 = bytes` for `finishMs`.
 */
function timeToFinish(bytes: number, paces: Pace[]): number {
  let totalSpeed = 0;
  let weightedDelays = 0;
  let finishMs = Infinity;
  for (const { speed, delayMs } of paces.toSorted((a, b) => a.delayMs - b.delayMs)) {
    // This connection and the later ones would start only after the others have finished.
    if (delayMs >= finishMs) break;
    totalSpeed += speed;
    weightedDelays += speed * delayMs;
    if (totalSpeed > 0) finishMs = (1000 * bytes + weightedDelays) / totalSpeed;
  }
  return finishMs;
}

function requiredSavingMs(finishMs: number): number {
  const proportionalMs = finishMs * REQUIRED_SAVING_FRACTION;
  return Math.max(MIN_REQUIRED_SAVING_MS, Math.min(MAX_REQUIRED_SAVING_MS, proportionalMs));
}

/** Adds the candidate to the allocation if that saves enough time to be worth a request. Returns whether it did. */
function tryToAdd<Candidate extends Pace>(
  allocation: Allocation<PendingRange, Candidate>,
  candidate: Candidate,
): boolean {
  const { pending, added } = allocation;
  const bytes = pending.end - pending.start;
  const isTooSmallToSplit = bytes < 2 * MIN_PART_BYTES;
  const replacesCurrent = isTooSmallToSplit && added.length === 0 && allocation.finishMs > MAX_SMALL_RANGE_MS;
  const current = replacesCurrent ? STOPPED : allocation.current;
  const finishMs = timeToFinish(bytes, [current, ...added, candidate]);

  // A range that would otherwise never finish takes any candidate.
  if (allocation.finishMs < Infinity) {
    if (allocation.finishMs - finishMs < requiredSavingMs(allocation.finishMs)) return false;
    if (!replacesCurrent && bytesWithin(finishMs, candidate) < MIN_PART_BYTES) return false;
  }
  allocation.current = current;
  allocation.finishMs = finishMs;
  added.push(candidate);
  return true;
}

/** Gives each connection as many bytes as it can deliver by the common finishing time. */
function toSplit<Pending extends PendingRange, Candidate extends Pace>(
  allocation: Allocation<Pending, Candidate>,
): Split<Pending, Candidate> {
  const { pending, current, added, finishMs } = allocation;
  const endOfPart = (start: number, pace: Pace): number =>
    Math.min(pending.end, start + Math.floor(bytesWithin(finishMs, pace)));

  const keptEnd = endOfPart(pending.start, current);
  const parts = [];
  let start = keptEnd;
  for (const [index, candidate] of added.entries()) {
    // The last part also takes the bytes that rounding left over.
    const end = index === added.length - 1 ? pending.end : endOfPart(start, candidate);
    if (start < end) parts.push({ candidate, range: { start, end } });
    start = end;
  }
  return { pending, keptEnd, parts };
}

/**
 * Gives each candidate to the range that would finish last, of those where it is worth a request, and splits the
 * ranges in proportion to the speeds. A candidate that helps nowhere is left out.
 */
export function planSplits<Pending extends PendingRange, Candidate extends Pace>(
  pendingRanges: Pending[],
  candidates: Candidate[],
): Split<Pending, Candidate>[] {
  const allocations = pendingRanges.map((pending): Allocation<Pending, Candidate> => ({
    pending,
    current: pending,
    added: [],
    finishMs: timeToFinish(pending.end - pending.start, [pending]),
  }));
  for (const candidate of candidates) {
    const latestFirst = allocations.toSorted(
      (a, b) => b.finishMs - a.finishMs || a.pending.start - b.pending.start,
    );
    for (const allocation of latestFirst) {
      const wasAdded = tryToAdd(allocation, candidate);
      if (wasAdded) break;
    }
  }
  return allocations.filter(({ added }) => added.length > 0).map(toSplit);
}
