// Is an open connection still of use?
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import type { ByteRanges } from '../byte-ranges.ts';

export interface Reach {
  /** The bytes that it is meant to fetch. */
  claim: ByteRange;
  /** The bytes that its reply has yet to bring; undefined until it is answered. */
  ahead: ByteRange | undefined;
}

/**
 * A `reserve` has done its part, but its reply runs on to bytes that no other reply covers. The link may be good for
 * no further request, so it waits until one is answered.
 */
export type Prospect = 'work' | 'reserve' | 'spent';

const holds = (range: ByteRange | undefined, offset: number): boolean =>
  range !== undefined && range.start <= offset && offset < range.end;

/** The part of its claim that is still missing, which may be empty. */
export function workLeft({ claim, ahead }: Reach, held: ByteRanges): ByteRange {
  return { start: held.firstGap(Math.max(claim.start, ahead?.start ?? 0)), end: claim.end };
}

/** `irreplaceable`: its source refuses new connections, so it has to read through held bytes to reach the rest. */
export function prospectOf(own: Reach, others: Reach[], held: ByteRanges, irreplaceable: boolean): Prospect {
  const left = workLeft(own, held);
  if (left.start < Math.min(left.end, own.ahead?.end ?? Infinity)) return 'work';
  if (!own.ahead) return 'spent';

  const uncovered = held.gapsIn(own.ahead).without(others.flatMap(({ ahead }) => ahead ?? []));
  const next = held.firstGap(own.ahead.start);
  const isTaken = others.some((other) => holds(other.claim, next) && holds(other.ahead, next));
  if (next === own.ahead.start && next < own.ahead.end && !isTaken) return 'work';
  if (uncovered.bytes === 0) return 'spent';
  return irreplaceable ? 'work' : 'reserve';
}
