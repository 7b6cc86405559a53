// Progress as text: bars for a terminal, and one plain line for a pipe.
import type { Activity, Download } from '../../../src-shared/contract/download.ts';
import {
  formatDuration,
  formatPercent,
  formatSize,
  formatSpeed,
} from '../../../src-shared/messages/format.ts';
import { printable, shorten } from '../output/text.ts';
import { isFinished, isRunning } from './tracker.ts';

/** More bars than this cannot be taken in at a glance. */
const MAX_BARS = 8;
/** Fixed cell widths, in terminal columns, so that the numbers do not shift as they change. */
const widths = { bar: 12, percent: 4, amount: 16, activity: 23, minName: 16 };

type Progress = Pick<Download, 'received' | 'size' | 'speed'>;

const phases: Record<Exclude<Activity['phase'], 'receiving'>, string> = {
  connecting: 'connecting',
  offline: 'offline',
  waiting: 'waiting for the server',
  retrying: 'waiting to retry',
  verifying: 'verifying',
  saving: 'saving',
};

const amount = ({ received, size }: Progress): string =>
  size === null ? formatSize(received) : `${formatSize(received)} of ${formatSize(size)}`;

function speedAndTimeLeft({ received, size, speed }: Progress): string {
  const left = size !== null && speed > 0 ? `, ${formatDuration((size - received) / speed)}` : '';
  return formatSpeed(speed) + left;
}

function describeActivity(download: Download): string {
  const { status } = download;
  if (status.state !== 'active') return status.state;
  return status.activity.phase === 'receiving' ? speedAndTimeLeft(download) : phases[status.activity.phase];
}

/** Adds up the downloads. The total size is unknown if any running download's size is unknown. */
function totalOf(downloads: Download[], speed: number): Progress {
  const total: Progress = { received: 0, size: 0, speed };
  for (const download of downloads) {
    const size = isRunning(download) ? download.size : download.received;
    total.received += download.received;
    total.size = total.size === null || size === null ? null : total.size + size;
  }
  return total;
}

const fileCount = (downloads: Download[]): string =>
  `${downloads.filter(isFinished).length} of ${downloads.length} files`;

const fractionDone = ({ received, size }: Progress): number | null =>
  size ? Math.min(1, received / size) : null;

function bar(
  fraction: number | null,
  progress: Progress,
  state: string,
  name: string,
  columns: number,
): string {
  const filled = Math.floor((fraction ?? 0) * widths.bar);
  const cells = [
    '█'.repeat(filled).padEnd(widths.bar, '░'),
    (fraction === null ? '' : formatPercent(fraction)).padStart(widths.percent),
    amount(progress).padStart(widths.amount),
    state.padEnd(widths.activity),
  ];
  // The last column stays empty, or the line would wrap. On a narrow screen, cells are dropped to fit the name.
  const nameWidth = (): number => columns - 1 - cells.reduce((sum, cell) => sum + cell.length + 2, 0);
  while (cells.length > 0 && nameWidth() < widths.minName) cells.pop();
  return [...cells, shorten(printable(name), nameWidth())].join('  ');
}

/** A bar for each active download that fits on the screen, and a bar for the total if there are several. */
export function progressBars(
  downloads: Download[],
  speed: number,
  { columns, rows }: { columns: number; rows: number },
): string[] {
  const bars = downloads
    .filter(({ status }) => status.state === 'active')
    .slice(0, Math.min(MAX_BARS, Math.floor(rows / 3)))
    .map((download) =>
      bar(fractionDone(download), download, describeActivity(download), download.name, columns),
    );
  if (downloads.length < 2) return bars;
  const total = totalOf(downloads, speed);
  const fraction = fractionDone(total) ?? 1 - downloads.filter(isRunning).length / downloads.length;
  return [...bars, bar(fraction, total, speedAndTimeLeft(total), fileCount(downloads), columns)];
}

export function progressLine(downloads: Download[], speed: number): string {
  const only = downloads.length === 1 ? downloads[0] : undefined;
  const total = totalOf(downloads, speed);
  const fraction = fractionDone(total);
  const percent = fraction === null ? '' : `${formatPercent(fraction)}, `;
  return `${only?.name ?? fileCount(downloads)}: ${percent}${amount(total)}, ${only ? describeActivity(only) : speedAndTimeLeft(total)}`;
}
