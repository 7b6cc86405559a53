// The status text and progress bar that a row shows for a download or a batch.
import type { Download, State, Status, Wait } from '../../src-shared/contract/download.ts';
import type { Batch } from '../../src-shared/contract/history.ts';
import { describeFailure } from '../../src-shared/messages/failures.ts';
import { batchText, statusText as text } from '../../src-shared/messages/window/list.ts';

export interface RowStatus {
  text: string;
  tone: 'plain' | 'good' | 'warning' | 'bad';
  /** Shown where there is no bar. */
  icon: State | 'verified' | 'warning';
  /** Absent where there is no bar. The share is null while the size is unknown. */
  bar?: { share: number | null; moving: boolean };
}

const shareOf = (part: number, size: number | null): number | null =>
  size ? Math.min(1, part / size) : null;

export const hostOf = (url: string): string => (URL.canParse(url) ? new URL(url).host : url);

/** The last part of a folder's path, on whichever system the engine runs. */
export const folderName = (path: string): string => path.split(/[\\/]/).findLast(Boolean) ?? path;

/** The engine counts this as a failure, but resumes the download by itself once the drive is back. */
export const isWaitingForDrive = (status: Status): boolean =>
  status.state === 'failed' && status.failure.code === 'drive-away';

export const secondsLeft = ({ size, received, speed }: Download): number | null =>
  size === null || speed <= 0 ? null : Math.max(0, size - received) / speed;

/** Rounds longer estimates more coarsely: they are less certain, and constantly changing seconds are distracting. */
export function roundEstimate(seconds: number): number {
  let step = 60;
  if (seconds < 60) step = 1;
  else if (seconds < 180) step = 10;
  return Math.ceil(seconds / step) * step;
}

function describeWait(wait: Wait): string {
  switch (wait.reason) {
    case 'queue':
      return text.queued;
    case 'app-closed':
      return text.appClosed;
    case 'hours':
      return text.forHours(wait.until);
    case 'start-time':
      return text.forStart(wait.until);
  }
}

function whileActive(
  { size, received }: Download,
  { activity, recordedSeconds }: Extract<Status, { state: 'active' }>,
  now: number,
): RowStatus {
  const share = shareOf(received, size);
  const stalled = { tone: 'warning', icon: 'active', bar: { share: share ?? 0, moving: false } } as const;
  const moving = { tone: 'plain', icon: 'active', bar: { share, moving: true } } as const;
  switch (activity.phase) {
    case 'receiving':
      if (recordedSeconds !== undefined)
        return { ...moving, text: text.recording(recordedSeconds, received) };
      return { ...moving, text: text.received(received, size) };
    case 'connecting':
    case 'saving':
      return { ...moving, text: text[activity.phase] };
    case 'verifying':
      return { ...moving, text: text.verifying(shareOf(activity.hashed, size)) };
    case 'offline':
      return { ...stalled, text: text.offline };
    case 'waiting':
      return { ...stalled, text: text.heldUp[activity.reason] };
    case 'retrying':
      return {
        ...stalled,
        text: text.retrying((activity.until - now) / 1000, describeFailure(activity.cause)),
      };
  }
}

function whenFinished({
  missing,
  mismatch,
  wasKept,
  verified,
  seeding,
}: Extract<Status, { state: 'finished' }>): RowStatus {
  if (missing) return { tone: 'warning', icon: 'warning', text: text.missing };
  if (mismatch) return { tone: 'warning', icon: 'warning', text: text.mismatch(mismatch) };
  if (seeding) return { tone: 'good', icon: 'finished', text: text.seeding(seeding.ratio) };
  if (verified) return { tone: 'good', icon: 'verified', text: text.finishedAndVerified };
  return { tone: 'good', icon: 'finished', text: wasKept ? text.wasKept : text.finished };
}

export function rowStatusOf(download: Download, now: number): RowStatus {
  const { status, received, size } = download;
  const share = shareOf(received, size);
  const partial = received > 0 && share !== null && { bar: { share, moving: false } };
  const plain = { tone: 'plain', icon: status.state } as const;
  switch (status.state) {
    case 'active':
      return whileActive(download, status, now);
    case 'waiting':
      return { ...plain, text: describeWait(status.wait), ...partial };
    case 'paused':
      return {
        ...plain,
        text: received > 0 ? text.pausedAt(text.received(received, size)) : text.paused,
        ...partial,
      };
    case 'finished':
      return whenFinished(status);
    case 'failed':
      return isWaitingForDrive(status)
        ? { tone: 'warning', icon: 'waiting', text: text.driveAway(status.failure.detail) }
        : { tone: 'bad', icon: 'failed', text: describeFailure(status.failure) };
    case 'cancelled':
      return { ...plain, text: text.cancelled };
  }
}

export function batchStatusOf({ states, count, received, size }: Batch): RowStatus {
  const done = batchText.done(states.finished, count);
  const share = shareOf(received, size) ?? states.finished / count;
  const bar = (moving: boolean): Pick<RowStatus, 'bar'> =>
    moving || share > 0 ? { bar: { share, moving } } : {};
  if (states.active > 0) return { tone: 'plain', icon: 'active', text: done, ...bar(true) };
  if (states.waiting > 0)
    return { tone: 'plain', icon: 'waiting', text: batchText.waiting(done), ...bar(false) };
  if (states.paused > 0) return { tone: 'plain', icon: 'paused', text: text.pausedAt(done), ...bar(false) };
  if (states.failed > 0) return { tone: 'bad', icon: 'failed', text: batchText.result(states, count) };
  if (states.cancelled > 0)
    return { tone: 'plain', icon: 'cancelled', text: batchText.result(states, count) };
  return { tone: 'good', icon: 'finished', text: batchText.allFinished(count) };
}
