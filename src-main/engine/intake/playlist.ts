// Reads M3U and PLS playlists, as lists of files.
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { collect, refusal, rejectInput } from './input-errors.ts';
import { readLink, startsAsLink } from './link.ts';

function entryLink(entry: string): string {
  if (!startsAsLink(entry)) rejectInput('This entry is a local or relative path, and not a link');
  return readLink(entry);
}

/** `entryIn` gives the path or link that a line holds, if it holds one. */
function readEntries(text: string, entryIn: (line: string) => string | undefined): ParsedLinks {
  const parsed: ParsedLinks = { requests: [], problems: [] };
  for (const [index, line] of text.split('\n').entries()) {
    const entry = entryIn(line.trim());
    if (entry) collect(parsed, index + 1, entry, () => [{ url: entryLink(entry) }]);
  }
  return parsed.requests.length + parsed.problems.length > 0 ? parsed : refusal('This playlist is empty');
}

export const readM3u = (text: string): ParsedLinks =>
  readEntries(text, (line) => /^[^#\p{C}].*/u.exec(line)?.[0]);

export const readPls = (text: string): ParsedLinks =>
  readEntries(text, (line) => /^File\d+\s*=\s*(.*)/i.exec(line)?.[1]);
