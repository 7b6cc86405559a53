// The status text and progress bar that a row shows for a download.
import type { Activity, Download, Wait } from '../../src-shared/contract/download.ts';
import { describeFailure } from '../../src-shared/messages/failures.ts';
import { statusText as text } from '../../src-shared/messages/window/list.ts';

export interface RowStatus {
  text: string;
  tone: 'plain' | 'good' | 'warning' | 'bad';
  /** Absent where there is no bar. The share is null while the size is unknown. */
  bar?: { share: number | null; moving: boolean };
}

const shareOf = (part: number, size: number | null): number | null =>
  size ? Math.min(1, part / size) : null;

export const hostOf = (url: string): string => (URL.canParse(url) ? new URL(url).host : url);

export function secondsLeft({ size, received, speed }: Download): number | null {
  if (size === null || speed <= 0) return null;
  const seconds = Math.max(0, size - received) / speed;
  // Round longer estimates more coarsely: they are less certain, and constantly changing seconds are distracting.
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

function whileActive({ size, received }: Download, activity: Activity, now: number): RowStatus {
  const share = shareOf(received, size);
  const stalled = { tone: 'warning', bar: { share: share ?? 0, moving: false } } as const;
  const moving = { tone: 'plain', bar: { share, moving: true } } as const;
  switch (activity.phase) {
    case 'receiving':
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

export function rowStatusOf(download: Download, now: number): RowStatus {
  const { status, received, size } = download;
  const share = shareOf(received, size);
  const partial = received > 0 && share !== null && { bar: { share, moving: false } };
  switch (status.state) {
    case 'active':
      return whileActive(download, status.activity, now);
    case 'waiting':
      return { tone: 'plain', text: describeWait(status.wait), ...partial };
    case 'paused':
      return {
        tone: 'plain',
        text: received > 0 ? text.pausedAt(text.received(received, size)) : text.paused,
        ...partial,
      };
    case 'finished':
      if (status.missing) return { tone: 'warning', text: text.missing };
      if (status.mismatch) return { tone: 'warning', text: text.mismatch(status.mismatch) };
      if (status.wasKept) return { tone: 'good', text: text.wasKept };
      return { tone: 'good', text: status.verified ? text.finishedAndVerified : text.finished };
    case 'failed':
      // The engine resumes it without being asked, once the drive is back.
      if (status.failure.code === 'drive-away')
        return { tone: 'warning', text: text.driveAway(status.failure.detail), ...partial };
      return { tone: 'bad', text: describeFailure(status.failure) };
    case 'cancelled':
      return { tone: 'plain', text: text.cancelled };
  }
}
