import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { impliesNonHtml } from '../files/kind.ts';
import { nameFromUrl } from '../files/names.ts';
import { aria2Request } from './aria2.ts';
import { curlRequests } from './curl.ts';
import { normalizeLink, whyNotALink } from './link.ts';
import { expandPattern, isPattern, measurePattern } from './pattern.ts';
import { catchCommandError, checkLinkCount, checkListSize, problemAt } from './input-errors.ts';
import { scanList, type Entry, type LinkLine } from './scan.ts';

/** A link whose scheme is missing or damaged. It is reported as a problem even in a title or in prose. */
const brokenLink = /^(?:h?tt?ps?\W*\/|www\.|[\w-]+(?:\.[\w-]+)+(?::\d+)?\/)\S*$/i;
const columnHeader = /[\t,;|]|^\W*(?:url|link|address)\w*\W*$/i;

/**
 * A key that is equal for mirrors of one file. "get?id=1" and "get?id=2" have the same name but are different
 * files, so the query is part of the key unless the name looks like a file's.
 */
function fileKey(link: string): string {
  const name = nameFromUrl(link);
  return impliesNonHtml(name) ? name : `${name}?${link.split('?')[1] ?? ''}`;
}

/** Groups the links of a line by file. The links in a group are mirrors. */
function groupByFile({ links, options = [] }: LinkLine): string[][] {
  // An `out` or `checksum` option describes one file, so the links are aria2 mirrors, not a spreadsheet's cells.
  if (links.length === 1 || options.some(({ name }) => name === 'out' || name === 'checksum')) return [links];
  const files = new Map<string, string[]>();
  for (const link of links) {
    const key = fileKey(link);
    const mirrors = files.get(key) ?? [];
    mirrors.push(link);
    files.set(key, mirrors);
  }
  return [...files.values()];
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
function readersFor(entry: LinkLine, glob: boolean): (() => DownloadRequest[])[] {
  return glob && entry.links.some(isPattern)
    ? entry.links.map((pattern) => () => expandPattern(pattern).map(({ link }) => requestFor([link], entry)))
    : groupByFile(entry).map((links) => () => [requestFor(links, entry)]);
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
function harmlessTextTest(entries: Entry[]): (entry: Entry, index: number) => boolean {
  const first = entries.findIndex(({ kind }) => kind !== 'words');
  const rows = entries.filter((entry) => entry.kind === 'links');
  const isProse = rows.filter(({ inSentence }) => inSentence).length > rows.length / 2;
  return ({ text }, index) =>
    first >= 0 &&
    !brokenLink.test(text) &&
    (isProse || index === 0 || (index === first - 1 && columnHeader.test(text)));
}

/** Parses line-based text: a list of links, a spreadsheet, prose, an aria2 input file, curl commands, or a mix. */
export function readList(text: string, glob: boolean): ParsedLinks {
  const entries = scanList(text, glob);
  if (glob) checkPatterns(entries);
  const isHarmless = harmlessTextTest(entries);
  const { requests, problems }: ParsedLinks = { requests: [], problems: [] };

  entries.forEach((entry, index) => {
    if (entry.kind === 'words') {
      if (!isHarmless(entry, index))
        problems.push(problemAt(entry.number, entry.text, whyNotALink(entry.text)));
      return;
    }
    const readers = entry.kind === 'curl' ? [() => curlRequests(entry.shell)] : readersFor(entry, glob);
    for (const read of readers) {
      const result = catchCommandError(read);
      if (result instanceof CommandError) {
        const option = entry.kind === 'links' && entry.options?.findLast(({ name }) => name === result.field);
        const { number, text } = option || entry;
        problems.push(problemAt(number, text, result.message));
      } else {
        for (const request of result) requests.push(request);
      }
    }
  });
  return { requests, problems };
}
