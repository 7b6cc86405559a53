import fs from 'node:fs/promises';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { unlessMissing } from '../../files/disk-errors.ts';
import { awaitTask } from '../../transfer/await-task.ts';
import type { Context } from './context.ts';
import { areApart, type StoredSegment } from './join/plan.ts';
import { labelOf, type Role, type Segment, type Track } from './playlist/film.ts';
import { SegmentDownloader, SegmentError, wanted, type Wanted } from './segment-downloader.ts';

/** A live playlist forgets its old segments, so those recorded are listed here, one line of JSON for each reload. */
const JOURNAL_FILE = 'recording.jsonl';
/** Of a playlist that reaches back for hours, a recording takes only this much of the past. */
const MAX_PAST_SECONDS = 60;
const MIN_RELOAD_SECONDS = 0.25;
/** A playlist that gains nothing for this long, and for as long as this many segments last, has stalled. */
const STALL_SECONDS = 30;
const STALL_SEGMENTS = 6;
/** A segment can be listed a moment before it is there. */
const MAX_FAILED_RELOADS = 3;

/** Records a live stream. What it holds has no hole: it fails rather than go on after a segment that it has missed. */
export class Recording {
  readonly segments: StoredSegment[] = [];
  readonly #context: Context;
  readonly #totals = new Map<Role, { last: StoredSegment; count: number; seconds: number }>();

  constructor(context: Context) {
    this.#context = context;
  }

  /** Whether there is anything to save. */
  get isPlayable(): boolean {
    return this.#totals.has('main');
  }

  /** Takes up what an earlier run recorded. */
  async open(): Promise<void> {
    const { store } = this.#context;
    const journal = store.pathOf(JOURNAL_FILE);
    const text = await unlessMissing(fs.readFile(journal, 'utf8'));
    if (text === undefined) return;
    let validBytes = 0;
    // A crash may have cut the last line short.
    for (const line of text.split('\n').slice(0, -1)) {
      const batch = JSON.parse(line) as StoredSegment[];
      if (!batch.every(({ file }) => store.has(file))) break;
      for (const stored of batch) this.#add(stored);
      validBytes += Buffer.byteLength(line) + 1;
    }
    await fs.truncate(journal, validBytes);
  }

  /** Resolves when the stream has ended, or when enough of it is recorded. */
  async record(firstTracks: Track[]): Promise<void> {
    const { job, store, fetcher, signal } = this.#context;
    if (!this.isPlayable) await store.reset();
    let failedReloads = 0;
    let grewAt = performance.now();

    for (let tracks = firstTracks; ; tracks = await this.#context.loadTracks()) {
      const fresh = tracks.flatMap((track) => this.#newSegmentsOf(track));
      const countBefore = this.segments.length;
      try {
        await this.#download(new SegmentDownloader(job, store, fetcher), fresh);
        const media = tracks.filter(({ role }) => role !== 'subtitles');
        if (media.every(({ role, state }) => state === 'complete' || this.#hasEnough(role))) return;
        failedReloads = 0;
      } catch (error) {
        if (!(error instanceof SegmentError) || ++failedReloads > MAX_FAILED_RELOADS) throw error;
      }

      const segmentSeconds = tracks[0]?.segments.at(-1)?.seconds ?? 1;
      if (this.segments.length > countBefore) grewAt = performance.now();
      if (performance.now() - grewAt > 1000 * Math.max(STALL_SECONDS, STALL_SEGMENTS * segmentSeconds))
        throw new DownloadError('timed-out', 'the live stream has stopped growing');
      await awaitTask(signal, Task.delay(1000 * Math.max(MIN_RELOAD_SECONDS, segmentSeconds / 2)));
    }
  }

  /** Even after a failure or a stop, each track keeps the segments before the first that it lacks. */
  async #download(downloader: SegmentDownloader, fresh: Wanted[]): Promise<void> {
    const { store, progress } = this.#context;
    // A file that the journal does not list may be of another segment, from before the playlist moved on.
    for (const { stored } of fresh) if (store.has(stored.file)) await store.remove(stored.file);
    try {
      await downloader.download(fresh, () => (progress.storedBytes = store.bytes));
    } finally {
      const incomplete = new Set<Role>();
      const batch: StoredSegment[] = [];
      for (const { stored } of fresh) {
        if (!store.has(stored.file)) incomplete.add(stored.role);
        if (!incomplete.has(stored.role)) batch.push(stored);
      }
      if (batch.length > 0)
        await fs.appendFile(store.pathOf(JOURNAL_FILE), `${JSON.stringify(batch)}\n`, { flush: true });
      for (const stored of batch) this.#add(stored);
      if (batch.length > 0) progress.report({ phase: 'receiving' });
    }
  }

  #newSegmentsOf(track: Track): Wanted[] {
    const { role, segments } = track;
    const { last, count = 0, seconds = 0 } = this.#totals.get(role) ?? {};
    const fresh = last
      ? segments.filter(({ position }) => position > last.position)
      : recentSegmentsOf(track);
    if (this.#hasEnough(role)) return [];
    if (last && fresh[0] && areApart(last, fresh[0]))
      throw new DownloadError('bad-segment', `the live stream dropped what came before ${labelOf(fresh[0])}`);

    let secondsLeft = (this.#context.options.recordSeconds ?? Infinity) - seconds;
    const result: Wanted[] = [];
    for (const segment of fresh) {
      if (secondsLeft <= 0) break;
      result.push(wanted(role, segment, count + result.length));
      secondsLeft -= segment.seconds;
    }
    return result;
  }

  #hasEnough(role: Role): boolean {
    return (this.#totals.get(role)?.seconds ?? 0) >= (this.#context.options.recordSeconds ?? Infinity);
  }

  #add(stored: StoredSegment): void {
    const { count = 0, seconds = 0 } = this.#totals.get(stored.role) ?? {};
    this.#totals.set(stored.role, { last: stored, count: count + 1, seconds: seconds + stored.seconds });
    this.segments.push(stored);
    this.#context.progress.recordedSeconds = this.#totals.get('main')?.seconds;
  }
}

function recentSegmentsOf({ segments, state }: Track): Segment[] {
  if (state !== 'sliding') return segments;
  let seconds = 0;
  const lastTooOld = segments.findLastIndex((segment) => {
    const isTooOld = seconds >= MAX_PAST_SECONDS;
    seconds += segment.seconds;
    return isTooOld;
  });
  return segments.slice(lastTooOld + 1);
}
