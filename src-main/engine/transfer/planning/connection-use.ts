// Decides whether an open connection should go on reading, wait on standby or close.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import type { ByteRanges } from '../../../../src-shared/byte-ranges.ts';

/** A response often reaches past the assigned range, because splitting shortens that range after the request is sent. */
export interface ConnectionRanges {
  /** The bytes that the connection is responsible for. */
  assigned: ByteRange;
  /** The bytes that its response has yet to deliver. Undefined until the response begins. */
  incoming: ByteRange | undefined;
}

/**
 * - `active`: the connection goes on reading.
 * - `standby`: it pauses on standby. Its assigned range is done, but its response reaches missing bytes that no other
 *   response covers. The link may not be valid for another request, so it stays open until another response covers them.
 * - `done`: it has nothing more to give, and can be closed.
 */
export type ConnectionUse = 'active' | 'standby' | 'done';

/** About what a response has in flight when it begins, and so what closing it would waste. */
const MAX_REPEATED_BYTES = 128 * 1024;

const contains = (range: ByteRange | undefined, offset: number): boolean =>
  range !== undefined && range.start <= offset && offset < range.end;

/** The part of a connection's assigned range that it has yet to download. If there is none, `start >= end`. */
export function remainingRange({ assigned, incoming }: ConnectionRanges, downloaded: ByteRanges): ByteRange {
  const position = Math.max(assigned.start, incoming?.start ?? 0);
  return { start: downloaded.firstGap(position), end: assigned.end };
}

/**
 * Finds a connection that has read on, far into the range of `late`, while `late` was waiting for its response. It is
 * cheaper to leave the range to that connection than to have `late` fetch the same bytes again.
 */
export function findOvertaker<Other extends ConnectionRanges>(
  late: ConnectionRanges,
  others: Other[],
): Other | undefined {
  const { start, end } = late.assigned;
  return others.find(
    ({ incoming }) =>
      incoming && incoming.start > start + MAX_REPEATED_BYTES && incoming.start < end && incoming.end >= end,
  );
}

/** What is known of a mirror's answer to a further request. */
interface MirrorRecord {
  isRefusingConnections: boolean;
  isProven: boolean;
}

export function connectionUseOf(
  connection: ConnectionRanges,
  others: ConnectionRanges[],
  downloaded: ByteRanges,
  mirror: MirrorRecord,
): ConnectionUse {
  const { incoming } = connection;
  const remaining = remainingRange(connection, downloaded);
  if (remaining.start < Math.min(remaining.end, incoming?.end ?? Infinity)) return 'active';
  if (!incoming) return 'done';

  // Past its assigned range, it reads on while the next byte is missing and no other connection is receiving that byte.
  const next = incoming.start;
  const isNextMissing = next < incoming.end && downloaded.firstGap(next) === next;
  const isNextTaken = others.some(
    (other) => contains(other.assigned, next) && contains(other.incoming, next),
  );
  if (isNextMissing && !isNextTaken) return 'active';

  const uncovered = downloaded.gapsIn(incoming).without(others.flatMap((other) => other.incoming ?? []));
  if (uncovered.bytes === 0) return 'done';
  // Waiting is of no use here: the connection has to read through downloaded bytes to reach the missing ones.
  if (mirror.isRefusingConnections) return 'active';
  return mirror.isProven ? 'done' : 'standby';
}
