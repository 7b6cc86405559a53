// Copies the packets of the stored segments into one MP4. Nothing is re-encoded.
import fs from 'node:fs';
import path from 'node:path';
import { Mp4OutputFormat, Output, StreamTarget, type StreamTargetChunk } from 'mediabunny';
import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';
import type { Role } from '../playlist/film.ts';
import { HoleError, type ReportHole } from './holes.ts';
import { OutputTrack } from './output-track.ts';
import { FILM_FILE, SUBTITLES_FILE, type JoinPlan, type JoinResult } from './plan.ts';
import { splitIntoRuns, type Run } from './runs.ts';
import { readStream, unknownCodec, type Kind, type TimedPacket } from './streams.ts';
import { mergeSubtitles, type PeriodClock } from './subtitles.ts';
import { unwrapOffset } from './transport-stream.ts';

/** Each write has a new buffer of this size. Larger ones fragment the heap, and raise the peak of memory. */
const WRITE_BYTES = 1024 ** 2;

/** A stream of one period, with its next packet. */
interface Cursor {
  kind: Kind;
  packets: AsyncGenerator<TimedPacket, void>;
  next: TimedPacket;
  /** One track may begin before the clock wraps and another after. This brings them together. */
  wrapOffset: number;
}

const timeOf = ({ next, wrapOffset }: Cursor): number => next.time + wrapOffset;

/** Mediabunny's own file target does not notice a short write, as on a disk that is nearly full. */
function fileTarget(descriptor: number): StreamTarget {
  const write = ({ data, position }: StreamTargetChunk): void => {
    for (let at = 0; at < data.length;)
      at += fs.writeSync(descriptor, data, at, data.length - at, position + at);
  };
  return new StreamTarget(new WritableStream({ write }), { chunked: true, chunkSize: WRITE_BYTES });
}

async function openPeriod(
  { folder, segments }: JoinPlan,
  period: number,
  reportHole: ReportHole,
): Promise<Cursor[]> {
  const runsOf = (role: Role): Run[] =>
    splitIntoRuns(
      folder,
      segments.filter((segment) => segment.role === role && segment.period === period),
    );
  const main = runsOf('main');
  const separateAudio = runsOf('audio');
  const seenKinds = new Set([...main, ...separateAudio].flatMap((run) => [...run.verify(reportHole)]));
  const hasAudioTrack = segments.some(({ role }) => role === 'audio');

  const cursors: Cursor[] = [];
  for (const kind of ['video', 'audio'] as const) {
    const isSeparate = kind === 'audio' && hasAudioTrack;
    const runs = isSeparate ? separateAudio : main;
    const packets = readStream(runs, kind, reportHole);
    const { value: next } = await packets.next();
    if (next)
      cursors.push({
        kind,
        packets,
        next,
        wrapOffset: unwrapOffset(next.time, cursors[0]?.next.time ?? next.time),
      });
    // The demuxer passes over a stream whose codec it does not know.
    else if (runs.length > 0 && (isSeparate || seenKinds.has(kind))) throw unknownCodec(kind);
  }
  if (cursors.length === 0) throw new DownloadError('cannot-join', 'it has neither picture nor sound');
  return cursors;
}

/** Appends a period to the film. All its streams are shifted by one offset, so that they stay in step. */
async function copyPeriod(cursors: Cursor[], tracks: Map<Kind, OutputTrack>): Promise<PeriodClock> {
  const trackOf = ({ kind }: Cursor): OutputTrack => {
    const track = tracks.get(kind);
    if (!track) throw new DownloadError('cannot-join', `its ${kind} begins part of the way through`);
    return track;
  };
  const firstTime = Math.min(...cursors.map(timeOf));
  const offset = Math.max(...cursors.map((cursor) => trackOf(cursor).end - timeOf(cursor)));

  for (let open = cursors; open.length > 0;) {
    const cursor = open.reduce((earliest, each) => (timeOf(each) < timeOf(earliest) ? each : earliest));
    await trackOf(cursor).add(cursor.next, timeOf(cursor) + offset);
    const { value: next } = await cursor.packets.next();
    if (next) cursor.next = next;
    else open = open.filter((each) => each !== cursor);
  }
  return { firstTime, offset };
}

function writeSubtitles({ folder, segments }: JoinPlan, clocks: Map<number, PeriodClock>): void {
  const parts = segments.flatMap((segment) => {
    const clock = clocks.get(segment.period);
    if (segment.role !== 'subtitles' || !clock) return [];
    return { segment, clock, text: fs.readFileSync(path.join(folder, segment.file), 'utf8') };
  });
  if (parts.length > 0)
    fs.writeFileSync(path.join(folder, SUBTITLES_FILE), mergeSubtitles(parts), { flush: true });
}

export async function joinFilm(plan: JoinPlan): Promise<JoinResult> {
  let hasGaps = false;
  const reportHole: ReportHole = (segment) => {
    if (!plan.allowGaps) throw new HoleError(segment);
    hasGaps = true;
  };
  const media = plan.segments.filter(({ role }) => role !== 'subtitles');
  const periods = [...new Set(media.map(({ period }) => period))].sort((a, b) => a - b);
  const tracks = new Map<Kind, OutputTrack>();
  const clocks = new Map<number, PeriodClock>();

  const descriptor = fs.openSync(path.join(plan.folder, FILM_FILE), 'w');
  try {
    // With the index at the start, the muxer would hold the whole film in memory.
    const output = new Output({
      format: new Mp4OutputFormat({ fastStart: false }),
      target: fileTarget(descriptor),
    });
    for (const period of periods) {
      const cursors = await openPeriod(plan, period, reportHole);
      if (tracks.size === 0) {
        for (const { kind, next } of cursors) tracks.set(kind, new OutputTrack(output, next.format));
        await output.start();
      }
      clocks.set(period, await copyPeriod(cursors, tracks));
    }
    await output.finalize();
    fs.fdatasyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
  writeSubtitles(plan, clocks);
  return { hasPicture: tracks.has('video'), hasGaps };
}
