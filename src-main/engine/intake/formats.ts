// The formats of text, in the order in which they are tried. A new format is one reader and one entry here.
import type { ListFormat, ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { hasDownloadCommand } from './commands/recognize.ts';
import { findSeparator, readCsv } from './csv.ts';
import { refusal } from './input-errors.ts';
import { readList, type ListOptions } from './list.ts';
import { readM3u, readPls } from './playlist.ts';

interface Input extends ListOptions {
  text: string;
  /** The start of the text. */
  sample: string;
}

interface TextFormat {
  /** Absent for a format that is only recognised in order to be refused. */
  format?: ListFormat;
  matches(input: Input): boolean;
  /** Readers are imported on demand where they are large or need a library, because start-up is part of every command. */
  read(input: Input): ParsedLinks | Promise<ParsedLinks>;
}

const shows =
  (signature: RegExp) =>
  ({ sample }: Input): boolean =>
    signature.test(sample);

/** Parsed as text, these formats would give mangled links. */
const refused = (signature: RegExp, reason: string): TextFormat => ({
  matches: shows(signature),
  read: () => refusal(reason),
});

/** A bencoded dictionary, whose keys are in alphabetical order, with a key that can come no later than `info`. */
export const torrentStart =
  /^d\d+:(?:announce|azureus|comment|created by|creation date|encoding|httpseeds|info)/;

/** Matches an HTML or XML tag, but not a link in angle brackets. */
const markupStart = /^\s*<(?:[!?]|[a-z][\w-]*(?::\w+)?(?:\s|\/?>))/i;

/** Tests the name of the first element, without its prefix. */
const hasRoot =
  (names: RegExp) =>
  ({ sample }: Input): boolean =>
    markupStart.test(sample) &&
    names.test(/<(?:\w+:)?(\w+)/.exec(sample.replace(/<!--.*?(?:-->|$)/gs, ''))?.[1] ?? '');

const isIniShortcut = ({ sample }: Input): boolean =>
  /^\s*\[/.test(sample) && /^\[(?:InternetShortcut|Desktop Entry)\]/im.test(sample);

const readPage = async ({ text }: Input): Promise<ParsedLinks> =>
  (await import('./web-page.ts')).readWebPage(text);

const textFormats: TextFormat[] = [
  refused(torrentStart, 'Torrents cannot be pasted as text: open or drop the .torrent file'),
  refused(/^(?:\{\\rtf|%PDF-)/, 'This is a formatted document: save it as plain text, or paste its links'),
  refused(/^From: <Saved by /, 'This is a single-file web archive: save the page as HTML instead'),
  refused(
    /^PK\p{Cc}|\0[^\0]+\0[^\0]+\0/u,
    'This is not UTF-8, UTF-16 or other plain text: save it as text or CSV, or paste its links',
  ),
  refused(
    /^[ \t]*#EXT-X-/m,
    'This is an HLS playlist, which lists the segments of one stream and not files: give its link to save the video',
  ),
  {
    format: 'shortcut',
    matches: (input) => isIniShortcut(input) || hasRoot(/^plist$/)(input),
    read: async ({ sample }) => (await import('./shortcut.ts')).readShortcut(sample),
  },
  { format: 'playlist', matches: shows(/^\s*#EXT(?:M3U|INF)/i), read: ({ text }) => readM3u(text) },
  {
    format: 'playlist',
    matches: shows(/^\s*\[playlist\][ \t]*(?:\n|$)/i),
    read: ({ text }) => readPls(text),
  },
  {
    format: 'idm',
    matches: shows(/^\s*<[ \t]*\n\s*\w+:\/\//),
    read: async ({ text }) => (await import('./idm.ts')).readIdmExport(text),
  },
  {
    format: 'metalink',
    matches: hasRoot(/^metalink$/),
    read: async ({ text }) => (await import('./metalink.ts')).readMetalink(text),
  },
  {
    format: 'feed',
    matches: hasRoot(/^(?:rss|feed|RDF)$/),
    read: async ({ text }) => (await import('./feed.ts')).readFeed(text),
  },
  {
    matches: hasRoot(/^MPD$/),
    read: () => refusal('This is a DASH manifest: give its link to save the video'),
  },
  {
    format: 'xml',
    matches: (input) => /^\s*<\?xml/.test(input.sample) && !hasRoot(/^html$/i)(input),
    read: readPage,
  },
  { format: 'page', matches: shows(markupStart), read: readPage },
  {
    format: 'json',
    // An object, an array of objects or strings, or a lone string with an escape that only JSON has.
    matches: shows(
      /^\s*(?:\{\s*["}]|\[[\s[]*(?:\{|"(?![^\n\]]*\]\()|(?:[\d.]+|null)\s*,\s*["[{])|"\w+:[^"\n]*\\[u/][^"\n]*"(?:\n|$))/,
    ),
    read: async ({ text }) => (await import('./json.ts')).readJson(text),
  },
  {
    format: 'commands',
    matches: ({ text }) => hasDownloadCommand(text),
    read: async (input) => (await import('./commands/script.ts')).readScript(input.text, input),
  },
  {
    format: 'aria2',
    matches: shows(/^\w+:\/\/.*\n[ \t]+[a-z][a-z\d-]* ?=/m),
    read: (input) => readList(input.text, input),
  },
  {
    format: 'table',
    // With patterns on, the commas of {a,b} would be mistaken for separators.
    matches: ({ sample, glob }) => !glob && findSeparator(sample) !== undefined,
    read: ({ text, sample }) => readCsv(text, findSeparator(sample) ?? ','),
  },
];

/** Reads the text as the first format that it matches, or else as a list of links or as prose. */
export async function readText(input: Input): Promise<ParsedLinks> {
  const found = textFormats.find(({ matches }) => matches(input));
  if (!found) return readList(input.text, input);
  const parsed = await found.read(input);
  return found.format ? { ...parsed, format: found.format } : parsed;
}
