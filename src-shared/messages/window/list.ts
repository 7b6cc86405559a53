import type { State, Verification } from '../../contract/download.ts';
import { section } from '../catalogue.ts';
import { formatDuration, formatPercent, formatRatio, formatSize } from '../format.ts';
import { formatComing } from './times.ts';
import { downloads, formatList } from './words.ts';

export const algorithmNames: Record<Verification['algorithm'], string> = {
  md5: 'MD5',
  sha1: 'SHA-1',
  sha256: 'SHA-256',
  sha512: 'SHA-512',
  crc32: 'CRC-32',
  crc32c: 'CRC-32C',
  crc64nvme: 'CRC-64/NVME',
};

export const statusText = section('status', (t) => ({
  forHours: (until: number | null) =>
    until === null ? t('noOpenHour') : t('forHours', { time: formatComing(until) }),
  forStart: (until: number | null) =>
    until === null ? t('noStartTime') : t('forStart', { time: formatComing(until) }),
  driveAway: (where: string) => (where ? t('driveAwayAt', { where }) : t('driveAway')),
  verifying: (share: number | null) =>
    share === null ? t('verifying') : t('verifyingAt', { percent: formatPercent(share) }),
  retrying: (seconds: number, cause: string) =>
    seconds > 0 ? t('retryingIn', { duration: formatDuration(seconds), cause }) : t('retrying', { cause }),
  received: (received: number, size: number | null) =>
    size === null
      ? formatSize(received)
      : t('received', { received: formatSize(received), size: formatSize(size) }),
  recording: (seconds: number, bytes: number) =>
    t('recording', { duration: formatDuration(seconds), size: formatSize(bytes) }),
  pausedAt: (amount: string) => t('pausedAt', { amount }),
  seeding: (ratio: number) => t('seeding', { ratio: formatRatio(ratio) }),
  verified: ({ source, algorithm }: Verification) =>
    t(`verified.${source}`, { algorithm: algorithmNames[algorithm] }),
  mismatch: ({ algorithm }: Verification) => t('mismatch', { algorithm: algorithmNames[algorithm] }),
  left: (seconds: number) => t('left', { duration: formatDuration(seconds) }),
}));

export const batchText = section('batch', (t) => ({
  holds: (matching: number, count: number) =>
    matching === count ? downloads(count) : t('holdsSome', { matching, count }),
  done: (finished: number, count: number) => t('done', { finished, count }),
  result({ finished, failed, cancelled }: Record<State, number>, count: number) {
    if (failed === count) return t('allFailed', { count });
    if (cancelled === count) return t('allCancelled', { count });
    return formatList([
      t('done', { finished, count }),
      ...(failed ? [t('failed', { count: failed })] : []),
      ...(cancelled ? [t('cancelled', { count: cancelled })] : []),
    ]);
  },
  waiting: (done: string) => t('waiting', { done }),
  allFinished: (count: number) => t('allFinished', { count }),
  size: (bytes: number, isEstimate: boolean) => (isEstimate ? `~${formatSize(bytes)}` : formatSize(bytes)),
}));

export const listText = section('list', (t) => ({
  inFolder: (name: string) => t('inFolder', { name }),
  noMatch: (search: string) => ({ title: t('noMatch.title', { search }), advice: t('noMatch.advice') }),
}));
