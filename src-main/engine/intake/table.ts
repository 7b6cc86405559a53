// Splits CSV and similar spreadsheet exports into cells.
import { hasSupportedScheme } from './link.ts';

const separators = [',', ';', '|'];
/** How many rows are examined: enough to tell a spreadsheet from a list in which some links have commas. */
const SAMPLE_ROWS = 20;

/** The cells of a row, without their quotes. */
export function splitRow(row: string, separator: string): string[] {
  const cells: string[] = [];
  for (let start = 0; start <= row.length;) {
    const close = row[start] === '"' ? closingQuote(row, start) : -1;
    const next = row.indexOf(separator, Math.max(start, close));
    const end = next < 0 ? row.length : next;
    const cell = row.slice(start, end).trim();
    cells.push(
      close >= 0 && cell.length === close - start + 1 ? cell.slice(1, -1).replaceAll('""', '"') : cell,
    );
    start = end + 1;
  }
  return cells;
}

/** The next quote after `open` that is not doubled, or -1. */
export function closingQuote(row: string, open: number): number {
  let at = row.indexOf('"', open + 1);
  while (at >= 0 && row[at + 1] === '"') at = row.indexOf('"', at + 2);
  return at;
}

/** Whether the row stops within a quoted cell, which then goes on in the next line. */
export function endsWithinCell(row: string, separator: string): boolean {
  const open = row.lastIndexOf(`${separator}"`) + 1;
  return row[open] === '"' && closingQuote(row, open) < 0 && row.split('"').length % 2 === 0;
}

/**
 * The column separator, if these first lines are from a spreadsheet. Links can contain any separator but the tab,
 * so evidence is required: a cell before the link, quotes round the link, or a header with as many cells as each
 * row.
 */
export function findSeparator(lines: string[]): string | null {
  const declared = /^"?sep=(.)"?$/i.exec(lines[0] ?? '')?.[1];
  if (declared) return declared;
  const hasLink = (line: string): boolean => line.includes('://');
  const contentLines = lines.filter((line) => /\w/.test(line) && !(line.startsWith('#') && hasLink(line)));
  const header = contentLines[contentLines.findIndex(hasLink) - 1] ?? '';
  const rows = contentLines.filter(hasLink).slice(0, SAMPLE_ROWS);
  if (rows.every((row) => /\S\t+\S/.test(row))) return null;

  const isSeparator = (separator: string): boolean => {
    // A separator followed by a space, as in "Links, March", marks a title and not a header row.
    const columns = header.includes(`${separator} `) ? 0 : splitRow(header, separator).length;
    const fitting = rows.filter((row) => {
      const cells = splitRow(row, separator);
      const column = cells.findIndex(hasLink);
      const evidence = column > 0 || row.startsWith('"') || cells.length === columns;
      return cells.length > 1 && evidence && hasSupportedScheme(cells[column] ?? '');
    });
    return fitting.length > rows.length / 2;
  };
  return separators.find(isSeparator) ?? null;
}
