// Is an open connection still of use?
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import type { ByteRanges } from '../../../../src-shared/byte-ranges.ts';

export interface ConnectionRanges {
  /** The bytes that it is meant to fetch. */
  assigned: ByteRange;
  /** The bytes that its reply has yet to bring; undefined until it is answered. */
  incoming: ByteRange | undefined;
}

/**
 * A `reserve` has done its part, but its reply runs on to bytes that no other reply covers. The link may be good for
 * no further request, so it waits until one is answered.
 */
export type ConnectionUse = 'work' | 'reserve' | 'spent';

const holds = (range: ByteRange | undefined, offset: number): boolean =>
  range !== undefined && range.start <= offset && offset < range.end;

/** The part of its claim that is still missing, which may be empty. */
export function remainingRange({ assigned, incoming }: ConnectionRanges, downloaded: ByteRanges): ByteRange {
  return { start: downloaded.firstGap(Math.max(assigned.start, incoming?.start ?? 0)), end: assigned.end };
}

/** `irreplaceable`: its source refuses new connections, so it has to read through held bytes to reach the rest. */
export function connectionUseOf(
  own: ConnectionRanges,
  others: ConnectionRanges[],
  downloaded: ByteRanges,
  irreplaceable: boolean,
): ConnectionUse {
  const left = remainingRange(own, downloaded);
  if (left.start < Math.min(left.end, own.incoming?.end ?? Infinity)) return 'work';
  if (!own.incoming) return 'spent';

  const uncovered = downloaded.gapsIn(own.incoming).without(others.flatMap(({ incoming }) => incoming ?? []));
  const next = downloaded.firstGap(own.incoming.start);
  const isTaken = others.some((other) => holds(other.assigned, next) && holds(other.incoming, next));
  if (next === own.incoming.start && next < own.incoming.end && !isTaken) return 'work';
  if (uncovered.bytes === 0) return 'spent';
  return irreplaceable ? 'work' : 'reserve';
}
