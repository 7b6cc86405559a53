// Downloads a film whose playlist is complete.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Context } from './context.ts';
import { join } from './finish.ts';
import type { JoinResult, StoredSegment } from './join/plan.ts';
import type { Role, Track } from './playlist/film.ts';
import { digestOf, SegmentDownloader, SegmentError, wanted, type Wanted } from './segment-downloader.ts';

const MAX_RESTARTS = 3;

/** Links are left out, because any part of one may be a token that differs each time. */
const fingerprintOf = (tracks: Track[]): string =>
  digestOf(
    tracks.map(({ role, segments }) => [
      role,
      segments.map(({ seconds, period, range, fileVersion }) => [seconds, period, range, fileVersion]),
    ]),
  );

/** The tracks advance together, so that the estimate of the size soon covers them all. */
function inPlayingOrder(tracks: Track[]): Wanted[] {
  const placed = tracks.flatMap(({ role, segments }) =>
    segments.map((segment, index) => ({
      each: wanted(role, segment, index),
      share: index / segments.length,
    })),
  );
  return placed.sort((a, b) => a.share - b.share).map(({ each }) => each);
}

/** A playlist can stay the same while its segments are replaced, so the first and the last stored are compared. */
async function isSameFilm(
  { store, checkpoint }: Context,
  downloader: SegmentDownloader,
  tracks: Track[],
  all: Wanted[],
): Promise<boolean> {
  if (checkpoint.current.fingerprint !== fingerprintOf(tracks)) return false;
  for (const { role } of tracks) {
    const present = all.filter(({ stored }) => stored.role === role && store.has(stored.file));
    for (const sample of new Set([present[0], present.at(-1)])) {
      if (sample && (await downloader.hasChanged(sample))) return false;
    }
  }
  return true;
}

/** Returns the function to call for each stored segment. It takes a track's other segments to be of the average size. */
function sizeEstimator(
  { store, progress }: Context,
  tracks: Track[],
): (stored: StoredSegment, bytes: number) => void {
  const totals = new Map<Role, { count: number; bytes: number }>();
  return ({ role }, bytes) => {
    const total = totals.get(role) ?? { count: 0, bytes: 0 };
    totals.set(role, { count: total.count + 1, bytes: total.bytes + bytes });
    progress.storedBytes = store.bytes;
    progress.estimatedSize = tracks.reduce((sum, track) => {
      const known = totals.get(track.role);
      return sum + (known ? Math.round((known.bytes / known.count) * track.segments.length) : 0);
    }, 0);
  };
}

/** The film may have been replaced while its segments were coming. The server is asked about that during the join. */
async function joinUnlessReplaced(
  context: Context,
  downloader: SegmentDownloader,
  needed: Wanted[],
): Promise<JoinResult | undefined> {
  const checking = Promise.resolve(needed[0] && downloader.hasChanged(needed[0]));
  const joining = join(
    context,
    needed.map(({ stored }) => stored),
    context.signal,
  );
  // Neither may still be running when the part folder is next changed.
  await Promise.allSettled([checking, joining]);
  return (await checking) ? undefined : joining;
}

/**
 * Resolves with the result of the join, and with whether a segment was left out. When a segment fails, the playlist is
 * read again for fresh tokens. Only a segment that fails after that too is missing.
 */
export async function downloadOnDemand(
  context: Context,
  firstTracks: Track[],
): Promise<{ result: JoinResult; hasGaps: boolean }> {
  const { job, options, store, checkpoint, fetcher } = context;
  const skipped = new Set<string>();
  let lastFailed: string | undefined;
  let restarts = 0;
  let hasGaps = false;

  for (let tracks = firstTracks; ; tracks = await context.loadTracks()) {
    const downloader = new SegmentDownloader(job, store, fetcher);
    const all = inPlayingOrder(tracks);
    if (store.bytes === 0 || !(await isSameFilm(context, downloader, tracks, all))) {
      if (store.bytes > 0) {
        if (++restarts > MAX_RESTARTS) throw new DownloadError('file-keeps-changing', '');
        job.store.log({ what: 'restarted', because: 'file-changed' });
        skipped.clear();
        hasGaps = false;
      }
      await store.reset();
      await checkpoint.save({ fingerprint: fingerprintOf(tracks), written: [] });
    }

    const onStored = sizeEstimator(context, tracks);
    const needed = all.filter(({ stored }) => !skipped.has(stored.file));
    for (const { stored } of needed) {
      const size = store.sizeOf(stored.file);
      if (size !== undefined) onStored(stored, size);
    }
    try {
      await downloader.download(needed, onStored);
      const result = await joinUnlessReplaced(context, downloader, needed);
      if (result) return { result, hasGaps };
      context.progress.report({ phase: 'connecting' });
      await checkpoint.save({ fingerprint: '' });
    } catch (error) {
      if (!(error instanceof SegmentError)) throw error;
      if (error.file === lastFailed) {
        const failed = needed.find(({ stored }) => stored.file === error.file)?.segment;
        const isSkippable =
          failed && failed.fileVersion === undefined && error.code === 'bad-segment' && store.bytes > 0;
        if (!isSkippable || !(failed.mayNotExist || options.allowGaps)) throw error;
        hasGaps ||= !failed.mayNotExist;
        skipped.add(error.file);
      }
      lastFailed = error.file;
    }
  }
}
