// Progress as text: bars for a terminal, and one plain line for a pipe.
import type { Activity, Download } from '../../../src-shared/contract/download.ts';
import {
  formatDuration,
  formatPercent,
  formatSize,
  formatSpeed,
} from '../../../src-shared/messages/format.ts';
import { printable, shorten } from '../output/text.ts';
import { isFinished, isRunning } from './follow.ts';

/** More bars than this cannot be taken in at a glance. */
const MOST_BARS = 8;
/** The widths, in columns, that keep the figures from jittering. */
const widths = { bar: 12, percent: 4, amount: 16, pace: 23, leastName: 16 };

type Figures = Pick<Download, 'received' | 'size' | 'speed'>;

const phases: Record<Exclude<Activity['phase'], 'receiving'>, string> = {
  connecting: 'connecting',
  offline: 'offline',
  retrying: 'waiting to retry',
  verifying: 'verifying',
  saving: 'saving',
};

const amount = ({ received, size }: Figures): string =>
  size === null ? formatSize(received) : `${formatSize(received)} of ${formatSize(size)}`;

function pace({ received, size, speed }: Figures): string {
  const left = size !== null && speed > 0 ? `, ${formatDuration((size - received) / speed)}` : '';
  return formatSpeed(speed) + left;
}

function doing(download: Download): string {
  const { status } = download;
  if (status.state !== 'active') return status.state;
  return status.activity.phase === 'receiving' ? pace(download) : phases[status.activity.phase];
}

/** The size is known only if that of each download still running is. */
function totalOf(downloads: Download[], speed: number): Figures {
  const total: Figures = { received: 0, size: 0, speed };
  for (const download of downloads) {
    const size = isRunning(download) ? download.size : download.received;
    total.received += download.received;
    total.size = total.size === null || size === null ? null : total.size + size;
  }
  return total;
}

const count = (downloads: Download[]): string =>
  `${downloads.filter(isFinished).length} of ${downloads.length} files`;

const shareOf = ({ received, size }: Figures): number | null => (size ? Math.min(1, received / size) : null);

function bar(share: number | null, figures: Figures, state: string, name: string, columns: number): string {
  const filled = Math.floor((share ?? 0) * widths.bar);
  const cells = [
    '█'.repeat(filled).padEnd(widths.bar, '░'),
    (share === null ? '' : formatPercent(share)).padStart(widths.percent),
    amount(figures).padStart(widths.amount),
    state.padEnd(widths.pace),
  ];
  // The last column stays empty, or the line would wrap. On a narrow screen the figures give way to the name.
  const room = (): number => columns - 1 - cells.reduce((sum, cell) => sum + cell.length + 2, 0);
  while (cells.length > 0 && room() < widths.leastName) cells.pop();
  return [...cells, shorten(printable(name), room())].join('  ');
}

/** A bar for each active download that fits on the screen, and one for the whole of a list. */
export function progressBars(
  downloads: Download[],
  speed: number,
  { columns, rows }: { columns: number; rows: number },
): string[] {
  const bars = downloads
    .filter(({ status }) => status.state === 'active')
    .slice(0, Math.min(MOST_BARS, Math.floor(rows / 3)))
    .map((download) => bar(shareOf(download), download, doing(download), download.name, columns));
  if (downloads.length < 2) return bars;
  const total = totalOf(downloads, speed);
  const share = shareOf(total) ?? 1 - downloads.filter(isRunning).length / downloads.length;
  return [...bars, bar(share, total, pace(total), count(downloads), columns)];
}

export function progressLine(downloads: Download[], speed: number): string {
  const only = downloads.length === 1 ? downloads[0] : undefined;
  const total = totalOf(downloads, speed);
  const share = shareOf(total);
  const percent = share === null ? '' : `${formatPercent(share)}, `;
  return `${only?.name ?? count(downloads)}: ${percent}${amount(total)}, ${only ? doing(only) : pace(total)}`;
}
