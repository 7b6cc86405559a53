import type { LogEntry } from '../../contract/download.ts';
import { describeFailure } from '../failures.ts';
import { formatDuration, formatPercent, formatRatio, formatSize, formatSpeed } from '../format.ts';
import { statusText } from './list.ts';
import { formatCount, plural } from './words.ts';

export const detailsText = {
  title: 'Details',
  close: 'Hide details',
  tabs: { overview: 'Overview', connections: 'Connections', log: 'Log' },
  byteMap: (share: number) => `Map of the file: ${formatPercent(share)} is on the disk`,
  speedGraph: (peak: number) => `Speed over time, at most ${formatSpeed(peak)}`,
  peak: (peak: number) => `Peak ${formatSpeed(peak)}`,
  size: 'Size',
  exactSize: (bytes: number) =>
    bytes < 1000 ? formatSize(bytes) : `${formatSize(bytes)} (${formatCount(bytes)} bytes)`,
  link: 'Link',
  savedTo: 'File',
  added: 'Added',
  ended: 'Ended',
  took: 'Took',
  tookAt(milliseconds: number, speed: number | null) {
    const duration = formatDuration(milliseconds / 1000);
    return speed === null ? duration : `${duration}, at ${formatSpeed(speed)} on average`;
  },
  peers: 'Peers',
  pieces: 'Pieces',
  piecesDone: (done: number, total: number) => `${formatCount(done)} of ${formatCount(total)}`,
  uploaded: 'Uploaded',
  uploadedWithRatio: (bytes: number, ratio: number) =>
    `${formatSize(bytes)}, a ratio of ${formatRatio(ratio)}`,
  limit: 'Limit',
  resuming: 'Resuming',
  cannotResume: 'Not possible: a pause starts it again from the beginning',
  connections: (count: number) => plural(count, '# connection', '# connections'),
  noConnections: 'No connection is open',
  toFetch: (bytes: number) => `${formatSize(bytes)} to go`,
  speed: 'Speed',
  sources: (count: number) => plural(count, 'Source', '# sources'),
  dropped: (cause: string) => `No longer used. ${cause}`,
};

const plainHappenings = {
  added: 'Added',
  started: 'Started',
  paused: 'Paused',
  resumed: 'Resumed',
  cancelled: 'Cancelled',
  finished: 'Finished',
  'link-replaced': 'The link was replaced',
};

const restartCauses = {
  'file-changed': 'the file changed on the server',
  'part-file-changed': 'the part file was changed or deleted',
  'other-file': 'the file to continue from is missing or is not this one, so it was left alone',
  'cannot-resume': 'the server cannot resume',
};

export function describeLogEvent(entry: LogEntry): string {
  switch (entry.what) {
    case 'answered': {
      const size = entry.size === null ? 'size unknown' : formatSize(entry.size);
      return `${entry.host} answered: ${size}, ${entry.resumable ? 'can resume' : 'cannot resume'}`;
    }
    case 'restarted':
      return `Started again from the beginning, because ${restartCauses[entry.because]}`;
    case 'retrying':
      return `Trying again. ${describeFailure(entry.failure)}`;
    case 'failed':
      return `Failed. ${describeFailure(entry.failure)}`;
    case 'source-dropped':
      return `Stopped using ${entry.host}. ${describeFailure(entry.failure)}`;
    case 'seeding-ended':
      return entry.failure ? `Seeding ended. ${describeFailure(entry.failure)}` : 'Seeding ended';
    case 'moved':
      return `Moved from ${entry.from}`;
    case 'program-failed':
      return `The program for finished downloads failed: ${entry.reason}`;
    case 'piece-refetched':
      return `Piece ${formatCount(entry.piece)} failed its hash, and was fetched again`;
    case 'verified':
      return statusText.verified(entry.verification);
    default:
      return plainHappenings[entry.what];
  }
}
