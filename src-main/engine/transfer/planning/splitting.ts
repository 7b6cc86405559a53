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
interface Pace {
  /** Bytes a second. */
  speed: number;
  /** The time until its first useful byte. */
  delayMs: number;
}

/** Missing bytes, and the pace of the connection that they are assigned to. An unassigned range has a speed of zero. */
export interface PendingRange extends ByteRange, Pace {}

/** A connection that could be opened. It asks for no more than `maxBytes` at a time. */
export interface NewConnection extends Pace {
  maxBytes?: number;
}

/** How one pending range is divided. A candidate is a connection that could be opened. */
export interface Split<Pending, Candidate> {
  pending: Pending;
  /** The range's current connection keeps the bytes before this offset. */
  keptEnd: number;
  /** The new connections' parts, in order. Only a range that has no working connection may have bytes left after them. */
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

/** A part may exceed its limit by this factor, rather than leave a remainder that is hardly worth a request. */
const MAX_BYTES_TOLERANCE = 1.25;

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

/**
 * Gives each new connection as many bytes as it can deliver by the common finishing time, up to its limit. The parts
 * are taken from the end of the range, so that the current connection can read on through all the rest.
 */
function toSplit<Pending extends PendingRange, Candidate extends NewConnection>(
  allocation: Allocation<Pending, Candidate>,
): Split<Pending, Candidate> {
  const { pending, current, added, finishMs } = allocation;
  let bytesLeft = Math.max(0, pending.end - pending.start - Math.floor(bytesWithin(finishMs, current)));
  const shares = added.map((candidate, index) => {
    // The last part also takes the bytes that rounding left over.
    const isLast = index === added.length - 1;
    const share = isLast ? bytesLeft : Math.min(bytesLeft, Math.floor(bytesWithin(finishMs, candidate)));
    bytesLeft -= share;
    const { maxBytes = Infinity } = candidate;
    return { candidate, bytes: share > maxBytes * MAX_BYTES_TOLERANCE ? Math.ceil(maxBytes) : share };
  });

  const takenBytes = shares.reduce((sum, { bytes }) => sum + bytes, 0);
  const keptEnd = current.speed > 0 ? pending.end - takenBytes : pending.start;
  const parts = [];
  let start = keptEnd;
  for (const { candidate, bytes } of shares) {
    if (bytes > 0) parts.push({ candidate, range: { start, end: start + bytes } });
    start += bytes;
  }
  return { pending, keptEnd, parts };
}

/**
 * Gives each candidate to the range that would finish last, of those where it is worth a request, and splits the
 * ranges in proportion to the speeds. A candidate that helps nowhere is left out.
 */
export function planSplits<Pending extends PendingRange, Candidate extends NewConnection>(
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
