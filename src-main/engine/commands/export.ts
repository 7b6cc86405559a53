// Formats the download history as CSV or JSON.
import type { Download } from '../../../src-shared/contract/download.ts';
import { inSlices } from '../queue/slices.ts';
import type { Argument, Context } from './context.ts';
import { queryIds } from './queries.ts';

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

const csvLine = (cells: string[]): string => `${cells.join()}\r\n`;

function format(download: Download, as: 'csv' | 'json'): string {
  const cells = Object.entries(COLUMNS).map(([key, read]) => [key, read(download)] as const);
  if (as === 'csv') return csvLine(cells.map(([, cell]) => csvCell(cell)));
  return `  ${JSON.stringify(Object.fromEntries(cells), null, 2).replaceAll('\n', '\n  ')}`;
}

export async function exportHistory(context: Context, argument: Argument<'exportHistory'>): Promise<string> {
  const { repository } = context;
  const records: string[] = [];
  for await (const ids of inSlices(queryIds(context, argument.query)))
    records.push(...ids.map((id) => format(repository.view(repository.entry(id)), argument.format)));
  if (argument.format === 'json') return records.length > 0 ? `[\n${records.join(',\n')}\n]\n` : '[]\n';
  // Without the byte order mark, Excel reads the file in a legacy code page.
  return `\ufeff${csvLine(Object.keys(COLUMNS))}${records.join('')}`;
}
