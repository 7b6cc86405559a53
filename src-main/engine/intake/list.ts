import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Reading } from '../../../src-shared/contract/reading.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { promisesNonHtml } from '../files/kind.ts';
import { nameFromUrl } from '../files/names.ts';
import { aria2Request } from './aria2.ts';
import { curlRequests } from './curl.ts';
import { standardLink, whyNotALink } from './link.ts';
import { expandPattern, isPattern, measurePattern } from './pattern.ts';
import { attempt, checkLinkCount, checkListSize, problemAt } from './refusal.ts';
import { scanList, type Entry, type LinkLine } from './scan.ts';

/** A link that lost its scheme, or a part of it: worth a word even in a title or in prose. */
const brokenLink = /^(?:h?tt?ps?\W*\/|www\.|[\w-]+(?:\.[\w-]+)+(?::\d+)?\/)\S*$/i;
const columnHeader = /[\t,;|]|^\W*(?:url|link|address)\w*\W*$/i;

/** "get?id=1" and "get?id=2" share a name but not a file, so without a file's name the query counts too. */
function fileKey(link: string): string {
  const name = nameFromUrl(link);
  return promisesNonHtml(name) ? name : `${name}?${link.split('?')[1] ?? ''}`;
}

/** The links of a line, gathered by the file that they lead to. */
function byFile({ links, options = [] }: LinkLine): string[][] {
  // A name or a checksum can only be of one file, and no spreadsheet has such a line.
  if (links.length === 1 || options.some(({ name }) => name === 'out' || name === 'checksum')) return [links];
  const files = new Map<string, string[]>();
  for (const link of links) {
    const key = fileKey(link);
    if (!files.get(key)?.push(link)) files.set(key, [link]);
  }
  return [...files.values()];
}

function requestFor(links: string[], { options }: LinkLine): DownloadRequest {
  if (links.length === 1 && !options) return { url: standardLink(links[0] ?? '') };
  const values = new Map<string, string[]>();
  for (const { name, value } of options ?? []) if (!values.get(name)?.push(value)) values.set(name, [value]);
  return aria2Request(links, Object.fromEntries(values));
}

/** For each file of a line, the work of reading it, which may be refused on its own. */
function readersFor(entry: LinkLine, glob: boolean): (() => DownloadRequest[])[] {
  return glob && entry.links.some(isPattern)
    ? entry.links.map((pattern) => () => expandPattern(pattern).map((link) => requestFor([link], entry)))
    : byFile(entry).map((links) => () => [requestFor(links, entry)]);
}

function checkPatterns(entries: Entry[]): void {
  let links = 0;
  let characters = 0;
  for (const pattern of entries.flatMap((entry) => (entry.kind === 'links' ? entry.links : []))) {
    const size = attempt(() => measurePattern(pattern));
    if (size instanceof CommandError) continue; // Reported later, with its line.
    checkLinkCount((links += size.links));
    checkListSize((characters += size.characters));
  }
}

/** Tells the lines without a link that belong where they are: a title, a sheet's header, or the rest of a letter. */
function expectedWords(entries: Entry[]): (entry: Entry, index: number) => boolean {
  const first = entries.findIndex(({ kind }) => kind !== 'words');
  const rows = entries.filter((entry) => entry.kind === 'links');
  const isProse = rows.filter(({ inSentence }) => inSentence).length > rows.length / 2;
  return ({ text }, index) =>
    first >= 0 &&
    !brokenLink.test(text) &&
    (isProse || index === 0 || (index === first - 1 && columnHeader.test(text)));
}

/** Reads text that goes line by line: a list, a sheet, prose, an aria2 input file, curl commands, or a mix. */
export function readList(text: string, glob: boolean): Reading {
  const entries = scanList(text, glob);
  if (glob) checkPatterns(entries);
  const isExpected = expectedWords(entries);
  const { requests, problems }: Reading = { requests: [], problems: [] };

  entries.forEach((entry, index) => {
    if (entry.kind === 'words') {
      if (!isExpected(entry, index))
        problems.push(problemAt(entry.number, entry.text, whyNotALink(entry.text)));
      return;
    }
    for (const read of entry.kind === 'curl' ? [() => curlRequests(entry.shell)] : readersFor(entry, glob)) {
      const result = attempt(read);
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
