// Finds MPEG-TS segments that were cut short between two packets, which their framing does not show.
import { TS_PACKET_BYTES } from '../containers.ts';
import type { ReportHole } from './holes.ts';
import type { StoredSegment } from './plan.ts';

export const MPEG_CLOCK_HZ = 90_000;
/** Timestamps have 33 bits, so the clock wraps after 26.5 hours. */
const CLOCK_PERIOD_SECONDS = 2 ** 33 / MPEG_CLOCK_HZ;
/** Where the continuity counters prove nothing, a hole in every stream must be this long to count. */
const MIN_HOLE_SECONDS = 0.3;
/** The counters are trusted if they run on across this share of the boundaries. Some segmenters restart them. */
const TRUSTED_SHARE = 0.6;

/** What one segment holds of one stream of picture or sound. */
interface StreamSummary {
  kind: 'video' | 'audio';
  firstCounter: number;
  lastCounter: number;
  /** False if it begins with the rest of the previous segment's last PES packet. */
  startsWithPes: boolean;
  /** The decoding time of each PES packet, in seconds. */
  times: number[];
  /** How many bytes the last PES packet lacks, if it states its length. */
  missingBytes: number;
}

/** By packet identifier. */
export type Summary = Map<number, StreamSummary>;

/** The multiple of the clock's period that brings `seconds` nearest to `reference`. */
export const unwrapOffset = (seconds: number, reference: number): number =>
  Math.round((reference - seconds) / CLOCK_PERIOD_SECONDS) * CLOCK_PERIOD_SECONDS;

const elapsed = (from: number, to: number): number => to + unwrapOffset(to, from) - from;

function decodingTime(pes: Buffer): number | undefined {
  const flags = (pes[7] ?? 0) >> 6;
  const at = flags === 3 ? 14 : 9;
  if (flags < 2 || pes.length < at + 5) return undefined;
  const high = (pes.readUInt8(at) >> 1) & 7;
  return (
    (high * 2 ** 30 + (pes.readUInt16BE(at + 1) >> 1) * 2 ** 15 + (pes.readUInt16BE(at + 3) >> 1)) /
    MPEG_CLOCK_HZ
  );
}

function kindOf(streamId: number): StreamSummary['kind'] | undefined {
  if (streamId >= 0xe0 && streamId <= 0xef) return 'video';
  return streamId >= 0xc0 && streamId <= 0xdf ? 'audio' : undefined;
}

export function summarize(bytes: Buffer): Summary {
  const streams: Summary = new Map();
  const firstCounters = new Map<number, number>();
  for (let at = 0; at + TS_PACKET_BYTES <= bytes.length; at += TS_PACKET_BYTES) {
    const header = bytes.readUInt32BE(at);
    const hasPayload = header & 0x10;
    if (!hasPayload) continue;
    const id = (header >> 8) & 0x1fff;
    const counter = header & 0xf;
    const firstCounter = firstCounters.get(id) ?? counter;
    firstCounters.set(id, firstCounter);
    const end = at + TS_PACKET_BYTES;
    const start = at + 4 + (header & 0x20 ? 1 + bytes.readUInt8(at + 4) : 0);

    const startsPes = header & 0x400000 && start + 6 <= end && bytes.readUIntBE(start, 3) === 1;
    const kind = startsPes ? kindOf(bytes.readUInt8(start + 3)) : undefined;
    if (kind && !streams.has(id))
      streams.set(id, {
        kind,
        firstCounter,
        startsWithPes: firstCounter === counter,
        lastCounter: counter,
        times: [],
        missingBytes: 0,
      });
    const stream = streams.get(id);
    if (!stream) continue;
    if (kind) {
      const time = decodingTime(bytes.subarray(start, end));
      if (time !== undefined) stream.times.push(time);
      stream.missingBytes = bytes.readUInt16BE(start + 4) + 6;
    }
    stream.missingBytes -= end - start;
    stream.lastCounter = counter;
  }
  return streams;
}

/** How long one PES packet usually lasts. Undefined if there is only one. */
function usualStep({ times }: StreamSummary): number | undefined {
  const steps = times.slice(1).map((time, index) => elapsed(times[index] ?? time, time));
  return steps.sort((a, b) => a - b)[Math.floor(steps.length / 2)];
}

/** How each stream passes from one segment to the next. */
function boundaryBetween(
  earlier: Summary,
  later: Summary,
): { runsOn: boolean; isRestart: boolean; isCut: boolean; hole: number }[] {
  return [...earlier].flatMap(([id, before]) => {
    const after = later.get(id);
    if (!after) return [];
    const step = usualStep(before) ?? usualStep(after) ?? Infinity;
    return {
      runsOn: (before.lastCounter + 1) % 16 === after.firstCounter,
      isRestart: after.firstCounter === 0,
      isCut: before.missingBytes > 0 && after.startsWithPes,
      hole: elapsed(before.times.at(-1) ?? 0, after.times[0] ?? 0) - step,
    };
  });
}

/** How much less the segment holds than the playlist says, in seconds. */
function shortfallOf({ seconds }: StoredSegment, summary: Summary): number {
  const lengths = [...summary.values()].map((stream) => {
    const { times } = stream;
    return (
      elapsed(times[0] ?? 0, times.at(-1) ?? 0) +
      (usualStep(stream) ?? (stream.kind === 'audio' ? seconds : 0))
    );
  });
  return seconds - Math.max(0, ...lengths);
}

/** `segments` follow each other on one clock, and `summaries` has one entry for each. */
export function checkContinuity(
  segments: StoredSegment[],
  summaries: Summary[],
  reportHole: ReportHole,
): void {
  const boundaries = summaries
    .slice(1)
    .map((later, index) => boundaryBetween(summaries[index] as Summary, later));
  const runningOn = boundaries.filter((streams) => streams.every(({ runsOn }) => runsOn));
  const trustsCounters = runningOn.length >= TRUSTED_SHARE * boundaries.length;

  for (const [index, streams] of boundaries.entries()) {
    const countersSkip =
      streams.some(({ runsOn }) => !runsOn) && !streams.every(({ isRestart }) => isRestart);
    const lostPackets = (trustsCounters && countersSkip) || streams.some(({ isCut }) => isCut);
    const lostTime = streams.length > 0 && streams.every(({ hole }) => hole > MIN_HOLE_SECONDS);
    // If no packet is lost, a hole in time is the broadcaster's own.
    const isOwnHole = trustsCounters && streams.every(({ runsOn }) => runsOn);
    const isEmpty = summaries[index]?.size === 0;
    if (lostPackets || isEmpty || (lostTime && !isOwnHole)) reportHole(segments[index] as StoredSegment);
  }

  // No segment follows the last, so only the playlist can vouch for it, provided that it was exact about the others.
  const shortfalls = segments.map((segment, index) => shortfallOf(segment, summaries[index] as Summary));
  const lastShortfall = shortfalls.pop() ?? 0;
  const isExact =
    shortfalls.length > 0 && shortfalls.every((seconds) => Math.abs(seconds) < MIN_HOLE_SECONDS);
  const endsInsidePacket = [...(summaries.at(-1)?.values() ?? [])].some(
    ({ missingBytes }) => missingBytes > 0,
  );
  if (endsInsidePacket || (isExact && lastShortfall > MIN_HOLE_SECONDS))
    reportHole(segments.at(-1) as StoredSegment);
}
