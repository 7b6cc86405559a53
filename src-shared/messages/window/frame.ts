import type { Notice } from '../../contract/events.ts';
import type { QueueEndAction } from '../../contract/shell.ts';
import { section } from '../catalogue.ts';
import { formatDuration, formatSize } from '../format.ts';
import { formatLimit } from './limits.ts';

export const frameText = section('frame', (t) => ({
  tooMuchToSend: (mostBytes: number) => t('tooMuchToSend', { size: formatSize(mostBytes) }),
  tallies: (state: 'active' | 'waiting' | 'paused', count: number) => t(`tallies.${state}`, { count }),
  queueLeft: (seconds: number) => t('queueLeft', { duration: formatDuration(seconds) }),
  selected(count: number, batches: number) {
    if (batches === 0) return t('selected', { count });
    return count > 0 ? t('bothSelected', { batches, count }) : t('batchesSelected', { batches });
  },
  limit: (rate: number | null) => (rate === null ? t('noLimit') : t('limit', { limit: formatLimit(rate) })),
  notices: ({ what, setAside }: Notice) => t(`notices.${what}`, { path: setAside }),
}));

export const queueEndText = section('queueEnd', (t) => ({
  chosen: (action: QueueEndAction) =>
    action === 'nothing' ? t('nothingChosen') : t('chosen', { action: t(`actions.${action}`) }),
  countdowns: (action: Exclude<QueueEndAction, 'nothing'>, seconds: number) =>
    t(`countdowns.${action}`, { duration: formatDuration(seconds) }),
}));
