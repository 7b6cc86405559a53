// Combines a stored entry and its live progress into the Download that the window and the command line see.
import path from 'node:path';
import type { Download, Status, Wait } from '../../../src-shared/contract/download.ts';
import type { DownloadPatch } from '../../../src-shared/contract/events.ts';
import { toBatchId } from '../store/batches.ts';
import type { Entry } from '../store/entry.ts';
import { siteOf } from '../store/site.ts';
import type { Progress } from '../protocols/protocol.ts';

export interface ViewContext {
  progress: Progress | undefined;
  /** Why the queue's downloads are waiting. */
  wait: Wait;
  folder: string;
}

function waitOf({ lane, startAt }: Entry, wait: Wait): Wait {
  if (startAt !== null && startAt > Date.now()) return { reason: 'start-time', until: startAt };
  // `winch get` runs whether or not the app is open, and "Start now" ignores the weekly schedule.
  const isExempt = lane === 'foreground' || (lane === 'now' && wait.reason === 'hours');
  return isExempt ? { reason: 'queue' } : wait;
}

/** What a torrent has uploaded, over its size. */
export const ratioOf = ({ uploaded, size }: Entry): number => (size ? (uploaded ?? 0) / size : 0);

function statusOf(entry: Entry, { progress, wait }: ViewContext): Status {
  const { state } = entry;
  switch (state) {
    case 'waiting':
      return { state, wait: waitOf(entry, wait) };
    case 'active': {
      const { activity = { phase: 'connecting' }, recordedSeconds } = progress ?? {};
      return { state, activity, ...(recordedSeconds !== undefined && { recordedSeconds }) };
    }
    case 'finished':
      return {
        state,
        verified: entry.verified,
        missing: false,
        wasKept: entry.wasKept,
        mismatch: entry.mismatch,
        ...(entry.seededMs !== null && { seeding: { ratio: ratioOf(entry) } }),
      };
    case 'failed':
      return { state, failure: { code: entry.failureCode ?? 'internal', detail: entry.failureDetail ?? '' } };
    default:
      return { state };
  }
}

export function viewOf(entry: Entry, context: ViewContext): Download {
  const { progress, folder } = context;
  const timeTaken = entry.state === 'finished' && !entry.wasKept ? entry.activeMs : null;
  return {
    id: entry.id,
    url: entry.url,
    site: siteOf(entry.url),
    batch: entry.batch === null ? null : toBatchId(entry.batch),
    name: entry.name,
    folder,
    // Cheaper than path.join, which would normalise the folder again for every progress report.
    path: (folder.endsWith(path.sep) ? folder : folder + path.sep) + entry.name,
    kind: entry.kind,
    size: entry.size,
    // A resumed download may report zero bytes until its server has responded, which `name` shows.
    received: progress?.name ? progress.received : entry.received,
    speed: progress?.speed ?? 0,
    connections: progress?.connections ?? 0,
    resumable: entry.resumable,
    limit: entry.speedLimit,
    addedAt: entry.addedAt,
    endedAt: entry.endedAt,
    timeTaken,
    averageSpeed: timeTaken ? Math.round((1000 * entry.received) / timeTaken) : null,
    status: statusOf(entry, context),
  };
}

/** Compares plain data. It runs for every progress report, where `util.isDeepStrictEqual` would be too slow. */
function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  for (const key in a) if (!isSame(a[key as keyof object], b[key as keyof object])) return false;
  for (const key in b) if (!(key in a)) return false;
  return true;
}

/** The fields of `after` that differ from `before`, or null if none does. */
export function difference(before: Download, after: Download): DownloadPatch | null {
  let patch: (DownloadPatch & Record<string, unknown>) | null = null;
  for (const key in after) {
    const value = after[key as keyof Download];
    if (isSame(before[key as keyof Download], value)) continue;
    patch ??= { id: after.id };
    patch[key] = value;
  }
  return patch;
}
