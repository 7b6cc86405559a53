import type { Download } from '../../../src-shared/contract/download.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { formatPercent, formatSize } from '../../../src-shared/messages/format.ts';

function amount({ status, size, received }: Download): string {
  if (status.state === 'finished') return formatSize(received);
  if (size) return `${formatPercent(received / size)} of ${formatSize(size)}`;
  return received ? formatSize(received) : '-';
}

/** Such as `2026-03-31 14:05`, which sorts as text and can be given to `--since`. */
function localTime(time: number): string {
  const offsetMs = new Date(time).getTimezoneOffset() * 60_000;
  return new Date(time - offsetMs).toISOString().slice(0, 16).replace('T', ' ');
}

function remark({ status }: Download): string {
  if (status.state === 'failed') return `: ${describeFailure(status.failure)}`;
  if (status.state !== 'finished') return '';
  if (status.missing) return ' (moved or deleted)';
  return status.verified ? ` (${status.verified.algorithm} verified)` : '';
}

/** The lines of `winch list`. The name goes last, so that long names and wide characters cannot misalign columns. */
export function tableOf(downloads: readonly Download[]): string[] {
  const rows = [
    { id: 'ID', state: 'STATE', size: 'SIZE', date: 'DATE', name: 'NAME' },
    ...downloads.map((download) => ({
      id: download.id,
      state: download.status.state,
      size: amount(download),
      date: localTime(download.endedAt ?? download.addedAt),
      name: download.name + remark(download),
    })),
  ];
  const widest = (column: 'id' | 'state' | 'size' | 'date'): number =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0);
  const widths = { id: widest('id'), state: widest('state'), size: widest('size'), date: widest('date') };
  return rows.map(({ id, state, size, date, name }) =>
    [
      id.padEnd(widths.id),
      state.padEnd(widths.state),
      size.padStart(widths.size),
      date.padEnd(widths.date),
      name,
    ].join('  '),
  );
}
