// The status lines that `winch get` prints. None uses Intl, whose slow start would delay a small download.
import type { Download, LogEvent } from '../../../src-shared/contract/download.ts';
import { remedies, type Failure, type Remedy } from '../../../src-shared/contract/failure.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { isFinished, isRunning } from './tracker.ts';

const restartCauses = {
  'file-changed': 'the file changed on the server',
  'part-file-changed': 'the part file was changed or deleted',
  'cannot-resume': 'the server cannot resume',
};

/** What the user can do about a failure that running the same command again would not fix. */
function advice({ id, received }: Download, failure: Failure): string | undefined {
  const offered: readonly Remedy[] = remedies[failure.code];
  if (offered[0] === 'replace-link' && received > 0)
    return `With a fresh link, "winch retry ${id} --url LINK" keeps the bytes so far`;
  if (offered.includes('sign-in')) return 'Use --user or --cookies';
  return offered.includes('keep-page') ? 'Use --keep-page to save it anyway' : undefined;
}

function describeFailed(download: Download, failure: Failure): string {
  const hint = advice(download, failure);
  return `Failed ${download.name}: ${describeFailure(failure)}${hint ? `. ${hint}` : ''}`;
}

/** The line to print for a download's current status, or undefined if that status needs none. */
export function describeStatus(download: Download): string | undefined {
  const { name, path, status } = download;
  switch (status.state) {
    case 'finished':
      return `Saved ${path}${status.verified ? ` (${status.verified.algorithm} verified)` : ''}`;
    case 'failed':
      return describeFailed(download, status.failure);
    case 'paused':
      return `Stopped ${name}: It was paused from elsewhere`;
    case 'cancelled':
      return `Stopped ${name}: It was cancelled from elsewhere`;
    case 'active':
      if (status.activity.phase === 'offline') return `Waiting for ${name}: This machine is offline`;
      if (status.activity.phase !== 'retrying') return undefined;
      return `Retrying ${name}: ${describeFailure(status.activity.cause)}`;
    case 'waiting':
      return undefined;
  }
}

export const describeRemoval = ({ name }: Download): string =>
  `Stopped ${name}: It was removed from the list`;

export function describeLogEvent({ name }: Download, event: LogEvent): string | undefined {
  if (event.what === 'restarted')
    return `Note: ${name} was started again, because ${restartCauses[event.because]}`;
  if (event.what !== 'source-dropped') return undefined;
  return `Note: ${name} stopped using ${event.host}: ${describeFailure(event.failure)}`;
}

export function describeTotals(downloads: Download[]): string {
  const saved = downloads.filter(isFinished).length;
  return saved === downloads.length
    ? `All ${saved} files are saved`
    : `${saved} of ${downloads.length} files are saved`;
}

export function describeInterruption(downloads: Iterable<Download>): string {
  const losesBytes = [...downloads].some((download) => isRunning(download) && download.resumable === false);
  return losesBytes
    ? 'Paused. The server cannot resume, so the same command will start again from the beginning.'
    : 'Paused. Run the same command to resume.';
}
