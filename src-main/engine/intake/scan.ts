// The first pass over a line-based list: classifies each line as links, an aria2 option or plain text.
import { splitRow } from './csv.ts';
import { checkLinkCount } from './input-errors.ts';
import { isBareLink, withoutInvisibles } from './link.ts';
import { findLinks } from './prose.ts';
import { lineEnd } from './text.ts';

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

export type Entry = LinkLine | (Line & { kind: 'words' });

/** A comment, an empty spreadsheet row, a horizontal rule or a code fence. */
const ignoredLine = /^(?:#|```\w*$|\/\/|; |[\p{Cc}\p{Cf}\s,;|"'`:=*_[\]-]*$)/u;
/** An aria2 option line. Pasting can lose the indent, so the common options are recognised without it. */
const option = /^(?:\s+(?=[a-z])|(?=(?:out|dir|header|checksum|referer|user-agent)=))([a-z][a-z\d-]*) ?=(.*)/;

function readLine(number: number, text: string): Entry {
  if (isBareLink(text)) return { kind: 'links', number, text, links: [text], inSentence: false };
  const found = splitRow(withoutInvisibles(text), '\t')
    .map(findLinks)
    .filter(({ links }) => links.length > 0);
  if (found.length === 0) return { kind: 'words', number, text };
  const links = found.flatMap((cell) => cell.links);
  return { kind: 'links', number, text, links, inSentence: found.every((cell) => cell.inSentence) };
}

/** Classifies each line of a list. A list with too many links is rejected before any link is validated. */
export function scanList(list: string): Entry[] {
  const entries: Entry[] = [];
  let count = 0;
  for (let start = 0, end, number = 1; start < list.length; start = end + 1, number++) {
    end = lineEnd(list, start);
    const line = list.slice(start, end);
    const text = line.trim();
    if (text === '' || ignoredLine.test(text)) continue;

    const previous = entries.at(-1);
    const [, name, value = ''] = option.exec(line) ?? [];
    if (name && previous?.kind === 'links') {
      previous.options ??= [];
      previous.options.push({ number, text, name, value });
    } else {
      const entry: Entry = name ? { kind: 'words', number, text } : readLine(number, text);
      entries.push(entry);
      count += entry.kind === 'links' ? entry.links.length : 1;
      checkLinkCount(count);
    }
  }
  return entries;
}
