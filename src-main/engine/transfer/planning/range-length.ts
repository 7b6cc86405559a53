// How much a new request asks for, as the time that its connection will need. A response that is read to its end
// wastes nothing, so ranges end where the plan may change: when connections are shed, and towards the end of the file.

/** The length while the number of connections is in doubt. */
const SHORT_RANGE_MS = 2000;
/** Each request leaves its connection idle for a round trip, so a short range lasts at least this many of them. */
const SHORT_RANGE_ROUND_TRIPS = 20;
/** The last ranges get ever shorter, so that all connections finish together, but no shorter than this. */
const MIN_RANGE_MS = 400;
const MIN_RANGE_ROUND_TRIPS = 6;
/** A long range stops this far short of the expected end. Few requests are safer, since a link can expire. */
const FINAL_STRETCH_MS = 5000;

export const shortRangeMs = (roundTripMs: number): number =>
  Math.max(SHORT_RANGE_MS, SHORT_RANGE_ROUND_TRIPS * roundTripMs);

export function rangeMs(timeLeftMs: number, roundTripMs: number, isCountInDoubt: boolean): number {
  const minMs = Math.max(MIN_RANGE_MS, MIN_RANGE_ROUND_TRIPS * roundTripMs);
  const longMs = Math.max(minMs, timeLeftMs / 2, timeLeftMs - FINAL_STRETCH_MS);
  return isCountInDoubt ? Math.min(longMs, shortRangeMs(roundTripMs)) : longMs;
}
