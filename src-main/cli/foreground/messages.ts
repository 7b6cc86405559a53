// The status lines that `winch get` prints. None uses Intl, whose slow start would delay a small download.
import type { Download, LogEvent, Status } from '../../../src-shared/contract/download.ts';
import { fingerprintIn, remedies, type Failure, type Remedy } from '../../../src-shared/contract/failure.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { isFinished, isRunning } from './tracker.ts';

const restartCauses = {
  'file-changed': 'the file changed on the server',
  'part-file-changed': 'the part file was changed or deleted',
  'other-file': 'the file to continue from is missing or is not this one, so it was left alone',
  'cannot-resume': 'the server cannot resume',
};

const waitReasons = {
  'host-limit': 'The server allows only so many downloads at once',
  'slow-server': 'The server is slow to answer, and may be preparing the file',
  outage: 'The server is down',
  peers: 'No peer that has this torrent has been reached yet',
};

/** The flag that mends a failure, where there is one. */
export function adviceFor(failure: Failure): string | undefined {
  const offered: readonly Remedy[] = remedies[failure.code];
  const fingerprint = fingerprintIn(failure);
  if (offered.includes('trust') && fingerprint)
    return `If that is the server's fingerprint, use --trust ${fingerprint}`;
  if (failure.code === 'client-certificate') return 'Use --cert and --key';
  if (failure.code === 'passphrase-required') return 'Give it as the password in --user';
  if (failure.code === 'is-a-folder') return 'Use --recursive to save all that is in it';
  if (failure.code === 'bad-segment')
    return 'The rest is kept, so run the command again to retry. --allow-gaps saves a video with segments missing';
  if (failure.code === 'form-already-sent') return 'Run the command again to send it once more';
  if (offered.includes('act-as-browser') && failure.detail.includes('HTTP 403'))
    return 'If the link works in a browser, try --user-agent browser';
  if (offered.includes('sign-in')) return 'Use --user or --cookies';
  return offered.includes('keep-page') ? 'Use --keep-page to save it anyway' : undefined;
}

function describeFailed(download: Download, failure: Failure): string {
  if (failure.code === 'drive-away') {
    const hint = `To start again in the folder that is there now, run "winch cancel ${download.id}" first`;
    return `Failed ${download.name}: ${describeFailure(failure)}. ${hint}`;
  }
  const needsFreshLink = remedies[failure.code][0] === 'replace-link' && download.received > 0;
  const hint = needsFreshLink
    ? `With a fresh link, "winch retry ${download.id} --url LINK" keeps the bytes so far`
    : adviceFor(failure);
  return `Failed ${download.name}: ${describeFailure(failure)}${hint ? `. ${hint}` : ''}`;
}

function describeFinished(
  { path, endedAt }: Download,
  { wasKept, verified, mismatch }: Extract<Status, { state: 'finished' }>,
): string {
  const endedBeforeThisCommand = (endedAt ?? Infinity) < performance.timeOrigin;
  if (wasKept || endedBeforeThisCommand) return `Already have ${path}`;
  if (mismatch)
    return `Saved ${path}. Warning: it does not match the ${mismatch.algorithm} checksum that is published beside it`;
  const hint = /\.(m3u8|mpd)$/i.test(path) ? '. This is a playlist: use --video to save the video' : '';
  return `Saved ${path}${verified ? ` (${verified.algorithm} verified)` : ''}${hint}`;
}

/** The line to print for a download's current status, or undefined if that status needs none. */
export function describeStatus(download: Download): string | undefined {
  const { name, status } = download;
  switch (status.state) {
    case 'finished':
      return describeFinished(download, status);
    case 'failed':
      return describeFailed(download, status.failure);
    case 'paused':
      return `Stopped ${name}: It was paused from elsewhere`;
    case 'cancelled':
      return `Stopped ${name}: It was cancelled from elsewhere`;
    case 'active':
      if (status.activity.phase === 'offline') return `Waiting for ${name}: This machine is offline`;
      if (status.activity.phase === 'waiting')
        return `Waiting for ${name}: ${waitReasons[status.activity.reason]}`;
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
  if (event.what === 'program-failed') return `Note: the program for ${name} failed: ${event.reason}`;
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
