// Reads the sheets of an Excel workbook (.xlsx).
import { posix } from 'node:path';
import type { ParsedLinks } from '../../../../src-shared/contract/parsed-links.ts';
import { RowReader } from '../rows.ts';
import { descendants, type XmlElement } from '../xml.ts';
import { attributeOf, DamagedArchiveError, type OfficeArchive } from './archive.ts';
import { sheetCell } from './formula.ts';

const WORKBOOK = 'xl/workbook.xml';

/** The text of a string, which may be in several runs. Its phonetic guide (rPh) is left out. */
function textOf(string: XmlElement): string {
  return string.children
    .filter(({ name }) => name === 't' || name === 'r')
    .map(({ text }) => text)
    .join('');
}

/** The column, counted from 0, and the row of a reference such as "B7". Of a range, those of its first cell. */
function positionOf(reference = ''): { column: number; row: number } | null {
  const [, letters, row] = /^([A-Z]{1,3})(\d+)/.exec(reference) ?? [];
  if (!letters) return null;
  const column = [...letters].reduce((sum, letter) => sum * 26 + parseInt(letter, 36) - 9, 0);
  return { column: column - 1, row: Number(row) };
}

/** The links behind a sheet's cells, by "row column". They follow the cells in the XML, so they need a pass of their own. */
function hyperlinksOf(archive: OfficeArchive, sheet: string): Map<string, string> {
  const targets = archive.relationships(sheet);
  const links = new Map<string, string>();
  if (targets.size === 0) return links;
  archive.each(sheet, ['hyperlink', 'row'], (element) => {
    const position = positionOf(element.attributes['ref']);
    const target = targets.get(attributeOf(element, 'id') ?? '');
    if (position && target) links.set(`${position.row} ${position.column}`, target);
  });
  return links;
}

function valueOf(cell: XmlElement, sharedStrings: string[]): string {
  const [inline] = descendants(cell, 'is');
  if (inline) return textOf(inline).trim();
  const value = descendants(cell, 'v')[0]?.text ?? '';
  return (cell.attributes['t'] === 's' ? (sharedStrings[Number(value)] ?? '') : value).trim();
}

function readSheet(
  archive: OfficeArchive,
  sheet: string,
  sharedStrings: string[],
  parsed: ParsedLinks,
): void {
  const hyperlinks = hyperlinksOf(archive, sheet);
  const reader = new RowReader(parsed);
  let row = 0;
  archive.each(sheet, ['row'], ({ attributes, children }) => {
    // A row or cell without a reference follows the one before it.
    row = Number(attributes['r']) || row + 1;
    const cells = [];
    for (const cell of children) {
      const column: number = positionOf(cell.attributes['r'])?.column ?? cells.length;
      const formula = descendants(cell, 'f')[0]?.text;
      cells[column] = sheetCell(valueOf(cell, sharedStrings), hyperlinks.get(`${row} ${column}`), formula);
    }
    reader.read(row, cells);
  });
}

export function readXlsx(archive: OfficeArchive): ParsedLinks {
  const sharedStrings: string[] = [];
  archive.each('xl/sharedStrings.xml', ['si'], (string) => sharedStrings.push(textOf(string)));

  const targets = archive.relationships(WORKBOOK);
  const sheets = new Set<string>();
  archive.each(WORKBOOK, ['sheet'], (sheet) => {
    const target = targets.get(attributeOf(sheet, 'id') ?? '');
    if (target === undefined) throw new DamagedArchiveError();
    sheets.add(posix.resolve('/xl', target).slice(1));
  });

  const parsed: ParsedLinks = { requests: [], problems: [] };
  for (const sheet of sheets) readSheet(archive, sheet, sharedStrings, parsed);
  return parsed;
}
