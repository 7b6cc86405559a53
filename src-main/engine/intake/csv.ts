// Reads CSV and similar exports of a spreadsheet. A CSV library does not fit: the separator has to be told from the
// same characters inside links, and people leave quotes unbalanced.
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { hasFileExtension } from '../files/kind.ts';
import { startsAsLink, withoutInvisibles } from './link.ts';
import { endsInKnownType, lastSegment } from './prose.ts';
import { RowReader } from './rows.ts';
import { lineCounter, lineEnd } from './text.ts';

/** How many rows are examined: enough to tell a spreadsheet from a list in which some links have commas. */
const SAMPLE_ROWS = 20;

const hasLink = (text: string): boolean => text.includes('://');

/** The next quote after `open` that is not doubled, or -1. */
function closingQuote(row: string, open: number): number {
  let at = row.indexOf('"', open + 1);
  while (at >= 0 && row[at + 1] === '"') at = row.indexOf('"', at + 2);
  return at;
}

/** The cells of a row, without their quotes. */
export function splitRow(row: string, separator: string): string[] {
  const cells: string[] = [];
  for (let start = 0; start <= row.length;) {
    while (row[start] === ' ') start++;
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

/** Whether the text stops within a quoted cell, which then goes on in the next line. */
function endsWithinCell(text: string, separator: string): boolean {
  const open = text.lastIndexOf(`${separator}"`) + 1;
  return text[open] === '"' && closingQuote(text, open) < 0 && text.split('"').length % 2 === 0;
}

/** A row ends with its line, unless quoted cells hold line breaks. */
function rowEnd(table: string, start: number, separator: string): number {
  let end = lineEnd(table, start);
  for (let from = start; endsWithinCell(table.slice(from, end), separator);) {
    const close = closingQuote(table, end);
    if (close < 0 || ![separator, '\n', ''].includes(table.charAt(close + 1))) break;
    from = close + 1;
    end = lineEnd(table, close);
  }
  return end;
}

/** Each row that is not a comment, with its position in the text. */
function* rowsOf(table: string, separator: string): Generator<{ start: number; cells: string[] }> {
  for (let start = 0, end; start < table.length; start = end + 1) {
    end = rowEnd(table, start, separator);
    const cells = splitRow(withoutInvisibles(table.slice(start, end)), separator);
    // "#12 Guests" is a title and "#" a column's label, but a link in the first cell has been commented out.
    const first = cells[0] ?? '';
    const isComment =
      /^(?:#|\/\/)/.test(first) && (hasLink(first) || (cells.some(hasLink) && !cells.some(startsAsLink)));
    if (!isComment) yield { start, cells };
  }
}

/** Whether a link in the first column plainly ends at the separator, rather than holding it as "a.b,c.jpg" does. */
function endsAtSeparator([link = '', next = '', ...others]: string[]): boolean {
  const last = others.at(-1) ?? next;
  if (/^[\w-]+=/.test(next) || link.includes('{')) return false;
  const name = link.includes('?') ? '' : lastSegment(link);
  if (endsInKnownType(name)) return true;
  const couldEndLink = endsInKnownType(last) || last.includes('/');
  return !couldEndLink && (hasFileExtension(name) || /^\p{L}+ \S/u.test(next));
}

function isSeparator(sample: string, separator: string): boolean {
  const all = [...rowsOf(sample, separator)].filter(({ cells }) => cells.some(Boolean));
  const header = all[all.findIndex(({ cells }) => cells.some(hasLink)) - 1];
  const rows = all.filter(({ cells }) => cells.some(hasLink)).slice(0, SAMPLE_ROWS);
  // A separator followed by a space, as in "Links, March", marks a title, unless the rows have the space too.
  const isSpaced = ({ start }: { start: number }): boolean =>
    sample.slice(start, lineEnd(sample, start)).includes(`${separator} `);
  const columns = header && (!isSpaced(header) || rows.every(isSpaced)) ? header.cells.length : 0;

  const split = rows.filter(({ cells }) => cells.length > 1 && startsAsLink(cells.find(hasLink) ?? ''));
  const proven = split.filter(({ start, cells }) => {
    if (cells.length === columns || sample[start] === '"') return true;
    // No link holds a tab, but links alone between tabs are aria2's mirrors.
    if (separator === '\t')
      return cells.some((cell) => cell !== '' && !startsAsLink(cell) && !cell.startsWith('#'));
    return !hasLink(cells[0] ?? '') || endsAtSeparator(cells);
  });
  const isUniform =
    split.length === rows.length && new Set(split.map(({ cells }) => cells.length)).size === 1;
  return proven.length > rows.length / 2 || (isUniform && proven.length > 0);
}

/**
 * The column separator, if this is the start of a table. Links can contain any separator but the tab, so evidence is
 * required: a header with as many cells as the rows, a cell before the link, quotes, or a file type that ends the link.
 */
export function findSeparator(sample: string): string | undefined {
  const declared = /^"?sep=(.)"?\n/i.exec(sample)?.[1];
  return (
    declared ??
    ['\t', ',', ';', '|'].find((separator) => sample.includes(separator) && isSeparator(sample, separator))
  );
}

export function readCsv(table: string, separator: string): ParsedLinks {
  const parsed: ParsedLinks = { requests: [], problems: [] };
  const reader = new RowReader(parsed);
  const lineAt = lineCounter(table);
  for (const { start, cells } of rowsOf(table, separator)) {
    // The rule under a Markdown table's header is no row.
    if (!cells.every((cell) => /^[-:=]*$/.test(cell)))
      reader.read(
        lineAt(start),
        cells.map((text) => ({ text })),
      );
  }
  return parsed;
}
