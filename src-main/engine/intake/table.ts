import { isWebLink } from './link.ts';

const separators = [',', ';', '|'];
/** Rows enough to tell a sheet from a list in which some links have commas. */
const sampleRows = 20;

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
 * What parts the columns, if these first lines are a spreadsheet's. Links can hold any separator but the tab,
 * so it takes evidence: a cell before the link, quotes round it, or a header with as many cells as each row.
 */
export function findSeparator(lines: string[]): string | null {
  const declared = /^"?sep=(.)"?$/i.exec(lines[0] ?? '')?.[1];
  if (declared) return declared;
  const hasLink = (line: string): boolean => line.includes('://');
  const written = lines.filter((line) => /\w/.test(line) && !(line.startsWith('#') && hasLink(line)));
  const header = written[written.findIndex(hasLink) - 1] ?? '';
  const rows = written.filter(hasLink).slice(0, sampleRows);
  if (rows.every((row) => /\S\t+\S/.test(row))) return null;

  const isSeparator = (separator: string): boolean => {
    // "Links, March" is a title.
    const columns = header.includes(`${separator} `) ? 0 : splitRow(header, separator).length;
    const fitting = rows.filter((row) => {
      const cells = splitRow(row, separator);
      const column = cells.findIndex(hasLink);
      const evidence = column > 0 || row.startsWith('"') || cells.length === columns;
      return cells.length > 1 && evidence && isWebLink(cells[column] ?? '');
    });
    return fitting.length > rows.length / 2;
  };
  return separators.find(isSeparator) ?? null;
}
