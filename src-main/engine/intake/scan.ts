// The first pass over a line-based list: classifies each line as links, an aria2 option, a curl command or plain
// text.
import { withoutInvisibles } from './link.ts';
import { findLinks } from './prose.ts';
import { checkLinkCount } from './input-errors.ts';
import { readShellLine, type ShellLine } from './shell-words.ts';
import { closingQuote, endsWithinCell, findSeparator, splitRow } from './table.ts';
import { countLineEnds, SAMPLE_LENGTH } from './text.ts';

interface Line {
  number: number;
  text: string;
}

/** One of aria2's `name=value` lines, which follow the links that they are for. */
interface OptionLine extends Line {
  name: string;
  value: string;
}

export interface LinkLine extends Line {
  kind: 'links';
  /** As written, and not yet checked. */
  links: string[];
  inSentence: boolean;
  options?: OptionLine[];
}

export type Entry = LinkLine | (Line & { kind: 'curl'; shell: ShellLine }) | (Line & { kind: 'words' });

/** A line that is just one plain link. This is the fast path for nearly every line of a long list. */
const bareLink = /^https?:\/\/[^\s,;|<>"\u0080-\uffff]*[\w/=]$/;
/** A comment, an empty spreadsheet row, a horizontal rule, a code fence, or Excel's "sep=" line. */
const ignoredLine = /^(?:#|```\w*$|\/\/|; |[\p{Cc}\p{Cf}\s,;|"'`:=*_[\]-]*$|"?sep=."?$)/u;
const curlStart = /^(?:[$>] )?(?=curl(?:\.exe)?\s+(?:[-"'^$\\]|\w+:\/\/))/i;
/** An aria2 option line. Pasting can lose the indent, so the common options are recognised without it. */
const option = /^(?:\s+(?=[a-z])|(?=(?:out|dir|header|checksum|referer|user-agent)=))([a-z][a-z\d-]*) ?=(.*)/;

function readRow(number: number, text: string, separator: string): Entry {
  if (bareLink.test(text)) return { kind: 'links', number, text, links: [text], inSentence: false };
  const found = splitRow(withoutInvisibles(text), separator)
    .map(findLinks)
    .filter(({ links }) => links.length > 0);
  if (found.length === 0) return { kind: 'words', number, text };
  const links = found.flatMap((cell) => cell.links);
  return { kind: 'links', number, text, links, inSentence: found.every((cell) => cell.inSentence) };
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

/** A row ends with its line, unless a quoted cell holds line breaks. */
function rowEnd(list: string, start: number, separator: string): number {
  const end = lineEnd(list, start);
  if (!endsWithinCell(list.slice(start, end), separator)) return end;
  const close = closingQuote(list, end);
  const endsCell = close >= 0 && [separator, '\n', ''].includes(list.charAt(close + 1));
  return endsCell ? lineEnd(list, close) : end;
}

/**
 * Rejects an oversized list by counting the lines that start with a link, which is far quicker than parsing them.
 */
function precheckLinkCount(list: string): void {
  const start = /^https?:/gim;
  for (let count = 1; start.test(list); count++) checkLinkCount(count);
}

/** Classifies each line of a list. A list with too many links is rejected before any link is validated. */
export function scanList(list: string, glob: boolean): Entry[] {
  precheckLinkCount(list);
  // With globbing on, the commas of {a,b} would be mistaken for CSV separators.
  const separator = (glob ? null : findSeparator(list.slice(0, SAMPLE_LENGTH).split('\n'))) ?? '\t';
  const entries: Entry[] = [];
  let count = 0;
  for (let start = 0, end, number = 1; start < list.length; start = end + 1, number++) {
    end = lineEnd(list, start);
    const line = list.slice(start, end);
    const text = line.trim();
    if (text === '' || ignoredLine.test(text)) continue;

    const previous = entries.at(-1);
    const [, name, value = ''] = option.exec(line) ?? [];
    const prompt = curlStart.exec(text)?.[0];
    if (name && previous?.kind === 'links') {
      previous.options ??= [];
      previous.options.push({ number, text, name, value });
    } else if (prompt !== undefined) {
      const commandStart = start + line.indexOf(text) + prompt.length;
      const shell = readShellLine(list.slice(commandStart));
      entries.push({ kind: 'curl', number, text: 'curl', shell });
      end = lineEnd(list, commandStart + shell.length);
      count++;
      checkLinkCount(count);
    } else {
      end = rowEnd(list, start, separator);
      const row = end - start === line.length ? text : list.slice(start, end).replaceAll('\n', ' ');
      const entry: Entry = name ? { kind: 'words', number, text } : readRow(number, row, separator);
      entries.push(entry);
      count += entry.kind === 'links' ? entry.links.length : 1;
      checkLinkCount(count);
    }
    number += countLineEnds(list.slice(start, end));
  }
  return entries;
}
