// Reads a list of links, an aria2 input file, or prose with links in it.
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { impliesNonHtml } from '../files/kind.ts';
import { legalName, nameFromUrl } from '../files/names.ts';
import { aria2Request } from './aria2.ts';
import { isBrokenLink, normalizeLink, startsAsLink, whyNotALink } from './link.ts';
import { expandPattern, fillPatternName, isPattern, measurePattern } from './pattern.ts';
import { catchCommandError, checkLinkCount, checkListSize, problemAt } from './input-errors.ts';
import { scanList, type Entry, type LinkLine } from './scan.ts';

export interface ListOptions {
  /** Expand patterns such as [1-9] and {a,b}. */
  glob?: boolean;
  /** Called with each request that a pattern gave, and the values of the pattern's sets and ranges. */
  onExpanded?: (request: DownloadRequest, values: string[]) => void;
}

const columnHeader = /[\t,;|]|^\W*(?:url|link|address)\w*\W*$/i;

/**
 * A key that is equal for mirrors of one file. "get?id=1" and "get?id=2" have the same name but are different
 * files, so the query is part of the key unless the name looks like a file's.
 */
function fileKey(link: string): string {
  const name = nameFromUrl(link);
  return impliesNonHtml(name) ? name : `${name}?${link.split('?')[1] ?? ''}`;
}

/** Whether the line is aria2's way to give the mirrors of one file: links alone, between tabs. */
function areMirrors({ text, links, options }: LinkLine): boolean {
  // These options describe one file, even if pasting has turned the tabs into spaces.
  if (options?.some(({ name }) => name === 'out' || name === 'checksum')) return true;
  const cells = text.split(/\t+/).map((cell) => cell.trim());
  if (cells.length !== links.length || !cells.every(startsAsLink)) return false;
  // Cells copied from a spreadsheet look the same, so without an option the names must agree too.
  return options !== undefined || new Set(links.map(fileKey)).size === 1;
}

/** Groups the links of a line by file. */
function groupByFile(line: LinkLine): string[][] {
  if (line.links.length === 1 || areMirrors(line)) return [line.links];
  return [...new Set(line.links)].map((link) => [link]);
}

function requestFor(links: string[], { options }: LinkLine): DownloadRequest {
  if (links.length === 1 && !options) return { url: normalizeLink(links[0] ?? '') };
  const values = new Map<string, string[]>();
  for (const { name, value } of options ?? []) {
    const list = values.get(name) ?? [];
    list.push(value);
    values.set(name, list);
  }
  return aria2Request(links, Object.fromEntries(values));
}

/** One parsing function for each file or pattern of a line, so that an invalid link does not reject the others. */
function readersFor(entry: LinkLine, { glob, onExpanded }: ListOptions): (() => DownloadRequest[])[] {
  if (!glob || !entry.links.some(isPattern))
    return groupByFile(entry).map((links) => () => [requestFor(links, entry)]);
  return entry.links.map(
    (pattern) => () =>
      expandPattern(pattern).map(({ link, values }) => {
        const request = requestFor([link], entry);
        if (request.name) request.name = legalName(fillPatternName(request.name, values));
        if (values.length > 0) onExpanded?.(request, values);
        return request;
      }),
  );
}

/** Rejects a list whose patterns together exceed the limits, before any pattern is expanded. */
function checkPatterns(entries: Entry[]): void {
  let links = 0;
  let characters = 0;
  for (const pattern of entries.flatMap((entry) => (entry.kind === 'links' ? entry.links : []))) {
    const size = catchCommandError(() => measurePattern(pattern));
    if (size instanceof CommandError) continue; // Reported later, with its line.
    links += size.links;
    characters += size.characters;
    checkLinkCount(links);
    checkListSize(characters);
  }
}

/**
 * Returns a test for lines that have no link but are not a problem: a title, a spreadsheet's header row, or the
 * text of a message that has links in its sentences.
 */
function harmlessTextTest(entries: Entry[], isProse: boolean): (entry: Entry, index: number) => boolean {
  const first = entries.findIndex(({ kind }) => kind !== 'words');
  return ({ text }, index) =>
    first >= 0 &&
    !isBrokenLink(text) &&
    (isProse || index === 0 || (index === first - 1 && columnHeader.test(text)));
}

export function readList(text: string, options: ListOptions): ParsedLinks {
  const entries = scanList(text);
  if (options.glob) checkPatterns(entries);
  const linkLines = entries.filter((entry) => entry.kind === 'links');
  const isProse = linkLines.filter(({ inSentence }) => inSentence).length > linkLines.length / 2;
  const isHarmless = harmlessTextTest(entries, isProse);
  const { requests, problems }: ParsedLinks = { requests: [], problems: [] };

  entries.forEach((entry, index) => {
    if (entry.kind === 'words') {
      if (!isHarmless(entry, index))
        problems.push(problemAt(entry.number, entry.text, whyNotALink(entry.text)));
      return;
    }
    for (const read of readersFor(entry, options)) {
      const result = catchCommandError(read);
      if (result instanceof CommandError) {
        const { number, text } = entry.options?.findLast(({ name }) => name === result.field) ?? entry;
        problems.push(problemAt(number, text, result.message));
      } else {
        for (const request of result) requests.push(request);
      }
    }
  });
  if (isProse) return { format: 'text', requests, problems };
  return { format: requests.some(({ mirrors }) => mirrors) ? 'aria2' : 'list', requests, problems };
}
