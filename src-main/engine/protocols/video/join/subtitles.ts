// Merges segments of WebVTT into one file on the film's clock.
import type { StoredSegment } from './plan.ts';
import { MPEG_CLOCK_HZ, unwrapOffset } from './transport-stream.ts';

/** Where a period lies in the film. */
export interface PeriodClock {
  /** Its first timestamp, on its own clock. */
  firstTime: number;
  /** What to add to its timestamps. */
  offset: number;
}

const TIMING = /^([\d:.]+)[ \t]+-->[ \t]+([\d:.]+)(.*)$/m;

const parseTime = (text: string): number => text.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);

function formatTime(seconds: number): string {
  const milliseconds = Math.max(0, Math.round(seconds * 1000));
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0');
  return hours + new Date(milliseconds).toISOString().slice(13, 23);
}

/** What to add to the times of a segment's cues. */
function cueOffset(header: string, segment: StoredSegment, { firstTime, offset }: PeriodClock): number {
  const ticks = /MPEGTS:(\d+)/.exec(header)?.[1];
  if (segment.clockOffset !== undefined) return segment.clockOffset + offset;
  // Without a timestamp map, cues are in practice timed from the start of the film.
  if (ticks === undefined) return 0;
  const mapped = Number(ticks) / MPEG_CLOCK_HZ;
  const local = parseTime(/LOCAL:([\d:.]+)/.exec(header)?.[1] ?? '0');
  return mapped + unwrapOffset(mapped - local, firstTime) - local + offset;
}

export function mergeSubtitles(
  parts: { text: string; segment: StoredSegment; clock: PeriodClock }[],
): string {
  // A cue that spans several segments is repeated in each.
  const cues = new Set<string>();
  const definitions = new Set<string>();
  for (const { text, segment, clock } of parts) {
    const [header = '', ...blocks] = text
      .replace(/\r\n?/g, '\n')
      .trimEnd()
      .split(/\n{2,}/);
    const offset = cueOffset(header, segment, clock);
    for (const block of blocks) {
      const timing = TIMING.exec(block);
      if (timing) {
        const [line, start = '', end = '', settings] = timing;
        const times = [start, end].map((time) => formatTime(parseTime(time) + offset));
        cues.add(times.join(' --> ') + settings + block.slice(timing.index + line.length));
      } else if (/^(STYLE|REGION)\b/.test(block)) {
        definitions.add(block);
      }
    }
  }
  return `${['WEBVTT', ...definitions, ...cues].join('\n\n')}\n`;
}
