// Reads the sheets of an OpenDocument spreadsheet (.ods).
import type { ParsedLinks } from '../../../../src-shared/contract/parsed-links.ts';
import { RowReader, type Cell } from '../rows.ts';
import { descendants, type XmlElement } from '../xml.ts';
import { attributeOf, type OfficeArchive } from './archive.ts';
import { sheetCell } from './formula.ts';

/** The width of a sheet. A row's last empty cell is repeated up to it. */
const MAX_COLUMNS = 16_384;

const repeats = (element: XmlElement, attribute: string): number =>
  Math.max(Math.trunc(Number(attributeOf(element, attribute))) || 1, 1);

function cellsOf(row: XmlElement): Cell[] {
  const cells: Cell[] = [];
  // A cell can hold several hyperlinks. The further ones go after the row's last cell.
  const further: Cell[] = [];
  let column = 0;
  for (const element of row.children) {
    const paragraphs = element.children.filter(({ name }) => name === 'p');
    const text = paragraphs
      .map((paragraph) => paragraph.text)
      .join('\n')
      .trim();
    const [first, ...others] = descendants(element, 'a').map((anchor) => attributeOf(anchor, 'href'));
    if (column < MAX_COLUMNS && (text || first))
      cells[column] = sheetCell(text, first, attributeOf(element, 'formula'));
    for (const link of others) further.push(sheetCell('', link));
    column += repeats(element, 'number-columns-repeated');
  }
  return cells.concat(further);
}

export function readOds(archive: OfficeArchive): ParsedLinks {
  const parsed: ParsedLinks = { requests: [], problems: [] };
  let reader = new RowReader(parsed);
  let row = 1;
  archive.each('content.xml', ['table-row', 'table'], (element) => {
    if (element.name === 'table-row') {
      reader.read(row, cellsOf(element));
      row += repeats(element, 'number-rows-repeated');
    } else {
      // A sheet has closed, and the next has a header of its own.
      reader = new RowReader(parsed);
      row = 1;
    }
  });
  return parsed;
}
