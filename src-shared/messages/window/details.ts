import type { LogEntry } from '../../contract/download.ts';
import { section, translate } from '../catalogue.ts';
import { describeFailure } from '../failures.ts';
import { formatDuration, formatPercent, formatRatio, formatSize, formatSpeed } from '../format.ts';
import { statusText } from './list.ts';

export const detailsText = section('details', (t) => ({
  byteMap: (share: number) => t('byteMap', { percent: formatPercent(share) }),
  speedGraph: (peak: number) => t('speedGraph', { speed: formatSpeed(peak) }),
  peak: (peak: number) => t('peak', { speed: formatSpeed(peak) }),
  exactSize: (bytes: number) =>
    bytes < 1000 ? formatSize(bytes) : t('exactSize', { size: formatSize(bytes), bytes }),
  tookAt(milliseconds: number, speed: number | null) {
    const duration = formatDuration(milliseconds / 1000);
    return speed === null ? duration : t('tookAt', { duration, speed: formatSpeed(speed) });
  },
  piecesDone: (done: number, total: number) => t('piecesDone', { done, total }),
  uploadedWithRatio: (bytes: number, ratio: number) =>
    t('uploadedWithRatio', { size: formatSize(bytes), ratio: formatRatio(ratio) }),
  toFetch: (bytes: number) => t('toFetch', { size: formatSize(bytes) }),
  connections: (count: number) => t('connections', { count }),
  sources: (count: number) => t('sources', { count }),
  dropped: (cause: string) => t('dropped', { cause }),
}));

export function describeLogEvent(entry: LogEntry): string {
  switch (entry.what) {
    case 'answered': {
      const size = entry.size === null ? translate('log.sizeUnknown') : formatSize(entry.size);
      return translate(entry.resumable ? 'log.answered' : 'log.answeredWithoutResume', {
        host: entry.host,
        size,
      });
    }
    case 'restarted':
      return translate(`log.restarted.${entry.because}`);
    case 'retrying':
    case 'failed':
      return translate(`log.${entry.what}`, { cause: describeFailure(entry.failure) });
    case 'source-dropped':
      return translate('log.sourceDropped', { host: entry.host, cause: describeFailure(entry.failure) });
    case 'seeding-ended':
      return entry.failure
        ? translate('log.seedingFailed', { cause: describeFailure(entry.failure) })
        : translate('log.seedingEnded');
    case 'moved':
      return translate('log.moved', { path: entry.from });
    case 'program-failed':
      return translate('log.programFailed', { reason: entry.reason });
    case 'piece-refetched':
      return translate('log.pieceRefetched', { piece: entry.piece });
    case 'verified':
      return statusText.verified(entry.verification);
    default:
      return translate(`log.${entry.what}`);
  }
}
