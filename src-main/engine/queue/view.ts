// A stored entry and its live progress, as callers see them.
import path from 'node:path';
import type { Download, Status, Wait } from '../../../src-shared/contract/download.ts';
import type { DownloadPatch } from '../../../src-shared/contract/events.ts';
import type { Entry } from '../store/entry.ts';
import type { Progress } from '../protocols/protocol.ts';

export interface Surroundings {
  progress: Progress | undefined;
  /** Why the queue's downloads are waiting. */
  wait: Wait;
  folder: string;
}

function waitOf({ lane, startAt }: Entry, wait: Wait): Wait {
  if (startAt !== null && startAt > Date.now()) return { reason: 'start-time', until: startAt };
  const exempt = lane === 'foreground' || (lane === 'now' && wait.reason === 'hours');
  return exempt ? { reason: 'queue' } : wait;
}

function statusOf(entry: Entry, { progress, wait }: Surroundings): Status {
  const { state } = entry;
  switch (state) {
    case 'waiting':
      return { state, wait: waitOf(entry, wait) };
    case 'active':
      return { state, activity: progress?.activity ?? { phase: 'connecting' } };
    case 'finished':
      return { state, verified: entry.verified, missing: false };
    case 'failed':
      return { state, failure: { code: entry.failureCode ?? 'internal', detail: entry.failureDetail ?? '' } };
    default:
      return { state };
  }
}

export function viewOf(entry: Entry, surroundings: Surroundings): Download {
  const { progress, folder } = surroundings;
  return {
    id: entry.id,
    url: entry.url,
    name: entry.name,
    folder,
    // The folder is already normal, and this runs for every change.
    path: (folder.endsWith(path.sep) ? folder : folder + path.sep) + entry.name,
    kind: entry.kind,
    size: entry.size,
    // Until its server answers, a download that was resumed may not have counted its bytes.
    received: progress?.name ? progress.received : entry.received,
    speed: progress?.speed ?? 0,
    connections: progress?.connections ?? 0,
    resumable: entry.resumable,
    limit: entry.speedLimit,
    addedAt: entry.addedAt,
    endedAt: entry.endedAt,
    status: statusOf(entry, surroundings),
  };
}

const isSameStatus = (a: Status, b: Status): boolean =>
  a.state === b.state && JSON.stringify(a) === JSON.stringify(b);

/** Null if nothing differs. */
export function difference(before: Download, after: Download): DownloadPatch | null {
  let patch: DownloadPatch | null = null;
  for (const key of Object.keys(after) as (keyof Download)[]) {
    if (key === 'status' ? isSameStatus(before.status, after.status) : before[key] === after[key]) continue;
    patch = Object.assign(patch ?? { id: after.id }, { [key]: after[key] });
  }
  return patch;
}
