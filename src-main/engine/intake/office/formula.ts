import { startsAsLink } from '../link.ts';
import type { Cell } from '../rows.ts';

/** The link of a HYPERLINK formula in a cell or a Word field, unless it is joined from several parts. */
export function hyperlinkIn(formula: string): string | undefined {
  return /\bHYPERLINK[\s(]+"([^"]*)"(?!\s*[&"])/i.exec(formula)?.[1];
}

/** A spreadsheet's cell. A hyperlink to another cell, a local file or a mail address leaves it as plain text. */
export function sheetCell(text: string, hyperlink: string | undefined, formula = ''): Cell {
  const link = (hyperlink ?? hyperlinkIn(formula))?.trim();
  if (link !== undefined) return startsAsLink(link) ? { text, link } : { text };
  return {
    text,
    isCalculatedLink: /\bHYPERLINK\([^)]*&/i.test(formula.slice(0, 1000)) && !startsAsLink(text),
  };
}
