// Reads the rows of a table, from CSV or from a workbook. Each link is a download of its own, and never a mirror.
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { collect, problemAt } from './input-errors.ts';
import { isBareLink, isBrokenLink, normalizeLink, whyNotALink, withoutInvisibles } from './link.ts';
import { findLinks } from './prose.ts';
import { fieldKey, isOwnExport, recordName } from './record-name.ts';

export interface Cell {
  text: string;
  /** The link behind the text, which only a workbook has. */
  link?: string;
  /** The link behind the text is the result of a formula, which a workbook does not store. */
  isCalculatedLink?: boolean;
}

function linksIn({ text, link }: Cell): string[] {
  if (link !== undefined) return [link];
  if (!text.includes(':')) return [];
  if (isBareLink(text)) return [text];
  return withoutInvisibles(text)
    .split('\n')
    .flatMap((line) => findLinks(line.trim()).links);
}

/** Undoes the apostrophe by which an export keeps a spreadsheet from taking a name for a formula. */
const withoutFormulaGuard = (text: string): string => text.replace(/(^|;)'(?=[\s"]*[=+\-@＝＋－＠])/g, '$1');

/** Takes the rows of one table in order, and adds their downloads to `parsed`. */
export class RowReader {
  readonly #parsed: ParsedLinks;
  /** The position of each column by its key, from the last row of several cells before the first link. */
  #header = new Map<string, number>();
  /** The column of the table's first link. */
  #linkColumn: number | null = null;

  constructor(parsed: ParsedLinks) {
    this.#parsed = parsed;
  }

  /** A workbook's row has holes where its cells are empty. */
  read(line: number, cells: (Cell | undefined)[]): void {
    const calculated = cells.find((cell) => cell?.isCalculatedLink);
    if (calculated)
      this.#parsed.problems.push(
        problemAt(
          line,
          calculated.text,
          'This link is calculated by a formula: put the link itself in a cell',
        ),
      );
    const field = (key: string): string | undefined => {
      const column = this.#header.get(key);
      return column === undefined ? undefined : withoutFormulaGuard(cells[column]?.text ?? '');
    };
    const searched = isOwnExport(field) ? [cells[this.#header.get('url') ?? 0]] : cells;
    const links = new Set(searched.flatMap((cell) => (cell ? linksIn(cell) : [])));
    if (links.size === 0) return calculated ? undefined : this.#readLinkless(line, cells);

    this.#linkColumn ??= cells.findIndex((cell) => cell && linksIn(cell).length > 0);
    for (const link of links) {
      collect(this.#parsed, line, link, () => {
        const url = normalizeLink(link);
        const name = links.size === 1 && recordName(field, url);
        return [name ? { url, name } : { url }];
      });
    }
  }

  /** Such a row is a title, a header, a note or a total. It is a problem only if it has something else where a link belongs. */
  #readLinkless(line: number, cells: (Cell | undefined)[]): void {
    const texts = Array.from(cells, (cell) => cell?.text.trim() ?? '');
    const isFullRow = texts.filter(Boolean).length > 1;
    let misplaced = texts.find(isBrokenLink);
    if (this.#linkColumn === null) {
      if (isFullRow && !misplaced)
        this.#header = new Map(texts.map((text, column) => [fieldKey(text), column]));
    } else if (isFullRow) {
      const text = texts[this.#linkColumn] ?? '';
      const isRepeatedHeader = this.#header.get(fieldKey(text)) === this.#linkColumn;
      if (!isRepeatedHeader && !texts[0]?.startsWith('#')) misplaced ??= text;
    }
    if (misplaced) this.#parsed.problems.push(problemAt(line, misplaced, whyNotALink(misplaced)));
  }
}
