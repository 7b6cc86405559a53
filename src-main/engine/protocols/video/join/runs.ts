// A run is a stretch of one track's segments that a demuxer can read as one file.
import fs from 'node:fs';
import path from 'node:path';
import { ADTS, CustomSource, Input, MATROSKA, MP3, MP4, MPEG_TS, QTFF, WEBM } from 'mediabunny';
import { containerOf, readBoxHeader, skipId3Tags, type Container } from '../containers.ts';
import type { ReportHole } from './holes.ts';
import { areApart, type StoredSegment } from './plan.ts';
import { checkContinuity, MPEG_CLOCK_HZ, summarize } from './transport-stream.ts';

/** Mediabunny can read playlists too, and would follow their links. It is given only formats that hold no links. */
const FORMATS = [MP4, QTFF, MPEG_TS, WEBM, MATROSKA, ADTS, MP3];
const HEAD_BYTES = 16 * 1024;
/** A run is read from start to end, so little is read twice. */
const CACHE_BYTES = 2 * 1024 ** 2;
const TIMESTAMP_OWNER = 'com.apple.streaming.transportStreamTimestamp\0';

/** Several files, read as if they were one. */
class Concatenation {
  readonly size: number = 0;
  readonly #files: { path: string; start: number; end: number }[] = [];

  constructor(paths: string[]) {
    for (const file of paths) {
      const start = this.size;
      this.size += fs.statSync(file).size;
      this.#files.push({ path: file, start, end: this.size });
    }
  }

  read(start: number, wantedEnd: number): Buffer {
    return this.readInto(Buffer.allocUnsafeSlow(Math.min(wantedEnd, this.size) - start), start);
  }

  /** Fills `bytes`, and returns it. */
  readInto(bytes: Buffer, start: number): Buffer {
    const end = start + bytes.length;
    for (const file of this.#files) {
      if (file.end <= start) continue;
      if (file.start >= end) break;
      const descriptor = fs.openSync(file.path, 'r');
      try {
        const stop = Math.min(end, file.end);
        for (let at = Math.max(start, file.start); at < stop;) {
          const count = fs.readSync(descriptor, bytes, at - start, stop - at, at - file.start);
          if (count === 0) throw new Error('a segment was changed while it was read');
          at += count;
        }
      } finally {
        fs.closeSync(descriptor);
      }
    }
    return bytes;
  }
}

export class Run {
  readonly segments: StoredSegment[] = [];
  readonly first: StoredSegment;
  readonly container: Container | undefined;
  /** Packed audio has no timestamps but this one, in an ID3 tag, which is the time of its first frame. */
  readonly taggedTime: number | undefined;
  /** The playlist has nothing between the previous run and this one. */
  readonly continuesPrevious: boolean;
  readonly #folder: string;

  constructor(folder: string, first: StoredSegment, continuesPrevious: boolean) {
    this.#folder = folder;
    this.first = first;
    this.continuesPrevious = continuesPrevious;
    const head = this.#concatenate([first.file]).read(0, HEAD_BYTES);
    this.container = containerOf(head);
    const owner = head.subarray(0, skipId3Tags(head)).indexOf(TIMESTAMP_OWNER);
    if (owner >= 0)
      this.taggedTime = Number(head.readBigUInt64BE(owner + TIMESTAMP_OWNER.length)) / MPEG_CLOCK_HZ;
  }

  /** Checks what could not be checked one segment at a time. Returns the kinds of stream that it has seen. */
  verify(reportHole: ReportHole): Set<'video' | 'audio'> {
    if (this.container === 'mp4' && this.first.isSlice) this.#verifyBoxes(reportHole);
    if (this.container !== 'ts' || this.first.isSlice) return new Set();
    const files = this.segments.map(({ file }) => this.#concatenate([file]));
    // One buffer serves for all, since the garbage collector would let a buffer for each pile up.
    const buffer = Buffer.allocUnsafeSlow(files.reduce((most, { size }) => Math.max(most, size), 0));
    const summaries = files.map((file) => summarize(file.readInto(buffer.subarray(0, file.size), 0)));
    checkContinuity(this.segments, summaries, reportHole);
    return new Set(summaries.flatMap((summary) => [...summary.values()].map(({ kind }) => kind)));
  }

  open(): Input {
    const { initFile } = this.first;
    const whole = this.#concatenate([
      ...(initFile ? [initFile] : []),
      ...this.segments.map(({ file }) => file),
    ]);
    const source = new CustomSource({
      getSize: () => whole.size,
      read: (start, end) => whole.read(start, end),
      maxCacheSize: CACHE_BYTES,
      prefetchProfile: 'fileSystem',
    });
    return new Input({ source, formats: FORMATS });
  }

  /** The segment that plays this long after the start of the run. */
  segmentAt(seconds: number): StoredSegment {
    let end = 0;
    return (
      this.segments.find((segment) => (end += segment.seconds) > seconds) ??
      this.segments.at(-1) ??
      this.first
    );
  }

  #verifyBoxes(reportHole: ReportHole): void {
    const whole = this.#concatenate(this.segments.map(({ file }) => file));
    for (let at = 0; at < whole.size;) {
      const box = readBoxHeader(whole.read(at, at + 16), whole.size - at);
      if (!box) return reportHole(this.segments.at(-1) ?? this.first);
      at += box.length;
    }
  }

  #concatenate(files: string[]): Concatenation {
    return new Concatenation(files.map((file) => path.join(this.#folder, file)));
  }
}

/** `segments` are those of one track in one period. */
export function splitIntoRuns(folder: string, segments: StoredSegment[]): Run[] {
  const runs: Run[] = [];
  for (const [index, segment] of segments.entries()) {
    const previous = segments[index - 1];
    const continues = previous !== undefined && !areApart(previous, segment);
    let run = runs.at(-1);
    if (!run || !continues || run.container === 'packed-audio' || run.first.initFile !== segment.initFile) {
      run = new Run(folder, segment, continues);
      runs.push(run);
    }
    run.segments.push(segment);
  }
  return runs;
}
