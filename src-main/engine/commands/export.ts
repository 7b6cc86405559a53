// Formats the download history as CSV or JSON.
import type { Download } from '../../../src-shared/contract/download.ts';

type Cell = string | number | null;

const isoTime = (time: number | null): string | null => (time === null ? null : new Date(time).toISOString());

const COLUMNS: Record<string, (download: Download) => Cell> = {
  id: ({ id }) => id,
  name: ({ name }) => name,
  url: ({ url }) => url,
  path: ({ path }) => path,
  state: ({ status }) => status.state,
  size: ({ size }) => size,
  received: ({ received }) => received,
  addedAt: ({ addedAt }) => isoTime(addedAt),
  endedAt: ({ endedAt }) => isoTime(endedAt),
  verified: ({ status }) =>
    status.state === 'finished' && status.verified
      ? `${status.verified.algorithm}=${status.verified.hex}`
      : null,
  failure: ({ status }) => (status.state === 'failed' ? status.failure.code : null),
};

/**
 * Matches where an apostrophe must be inserted to prevent CSV injection. A spreadsheet evaluates a cell that starts
 * with =, +, - or @ as a formula. In locales that split cells at semicolons or tabs, a cell can also start in the
 * middle of a value.
 */
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

const csvCell = (cell: Cell): string =>
  typeof cell === 'string'
    ? `"${cell.replace(FORMULA_START, "$1'").replaceAll('"', '""')}"`
    : String(cell ?? '');

export function exportHistory(downloads: Download[], format: 'csv' | 'json'): string {
  const columns = Object.entries(COLUMNS);
  const records = downloads.map((download) =>
    Object.fromEntries(columns.map(([key, read]) => [key, read(download)])),
  );
  if (format === 'json') return `${JSON.stringify(records, null, 2)}\n`;
  const lines = [Object.keys(COLUMNS), ...records.map((record) => Object.values(record).map(csvCell))];
  // Without the byte order mark, Excel reads the file in a legacy code page.
  return `\ufeff${lines.map((cells) => `${cells.join()}\r\n`).join('')}`;
}
