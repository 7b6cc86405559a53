// Turns the arguments of `get` and `add` into download requests. This runs before the engine is opened, so a bad
// argument changes nothing.
import path from 'node:path';
import { isMagnet, type DownloadRequest } from '../../../src-shared/contract/request.ts';
import { nameFromUrl } from '../../engine/files/names.ts';
import { expandHome } from '../../engine/files/user-folders.ts';
import { fillPatternName, readChecksum, readLink, readRate } from '../../engine/intake/index.ts';
import { gatherLinks } from './links.ts';
import { readExistingPath } from './local-files.ts';
import type { DownloadOptions } from './options.ts';
import { readRequestFlags } from './request-flags.ts';
import { invalid, labelErrors, readFlag } from './values.ts';

/** All that one `get` or `add` command asks for. */
export interface Batch {
  requests: DownloadRequest[];
  /** The speed limit, in bytes a second. */
  limit: number | undefined;
  /** How many lines of the `-i` files were not understood. Each has already been reported. */
  skippedLines: number;
  /** For each `-i` file, a line that says which format it was read as. */
  formatNotes: string[];
  /** Set if the links lead to folders, which `expandFolders` has yet to list. */
  folders: { select: string[] | undefined } | undefined;
  /** What the window calls the batch. */
  name?: string;
}

/**
 * A flag overrides what an input file says, with two exceptions: a relative folder in the file is resolved against
 * `-d`, and `-H` replaces only the headers that it names.
 */
function applyCommonFlags(requests: DownloadRequest[], { folder, ...flags }: Partial<DownloadRequest>): void {
  const given = Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== undefined));
  const replaced = new Set(flags.headers?.map(([name]) => name.toLowerCase()));
  for (const request of requests) {
    const kept = request.headers?.filter(([name]) => !replaced.has(name.toLowerCase()));
    Object.assign(request, given);
    if (kept) request.headers = [...kept, ...(flags.headers ?? [])];
    if (folder) request.folder = request.folder ? path.resolve(folder, expandHome(request.folder)) : folder;
  }
}

/** A magnet link is a torrent without `--torrent`. `--select` chooses among a torrent's files, or a folder's. */
function applyTorrentFlags(
  requests: DownloadRequest[],
  { torrent, select, recursive }: DownloadOptions,
): void {
  for (const request of requests) {
    if (torrent || isMagnet(request.url)) request.protocol ??= { name: 'torrent' };
    if (!select) continue;
    if (request.protocol?.name === 'torrent') request.protocol.select = select;
    else if (!recursive) throw invalid('--select needs --recursive, --torrent or a magnet link');
  }
}

function readName(text: string): string {
  if (text === '-') throw invalid('Winch cannot download to standard output');
  if (/[/\\]|^\.{0,2}$/.test(text)) throw invalid('Must be the name of a file. Give its folder with -d');
  return text;
}

/** Applies `-o`. It names one file, or with `#1`, `#2`… all the files of a pattern. */
function applyName(
  requests: DownloadRequest[],
  out: string,
  patternValues: Map<DownloadRequest, string[]>,
): void {
  const template = labelErrors('-o', () => readName(out));
  const names = requests.map((request) => fillPatternName(template, patternValues.get(request) ?? []));
  if (requests.length > 1 && names.includes(template)) {
    throw invalid(
      `-o needs exactly one link, but there are ${requests.length}. For a pattern, use --glob and #1 in the name`,
    );
  }
  // Where the template gives several files one name, they have to be numbered.
  const exactName = new Set(names).size === names.length;
  for (const [index, request] of requests.entries()) {
    request.name = names[index];
    request.exactName = exactName;
  }
}

/** Applies the flags that describe one file, and so need exactly one request. */
function applySingleFileFlags(requests: DownloadRequest[], options: DownloadOptions): void {
  const { checksum, mirror } = options;
  const flag = Object.entries({
    '--checksum': checksum,
    '--mirror': mirror,
    '--continue': options.continue,
  }).find(([, value]) => value !== undefined)?.[0];
  if (!flag) return;
  const [request] = requests;
  if (!request || requests.length > 1)
    throw invalid(`${flag} needs exactly one link, but there are ${requests.length}`);

  const sourceName = request.name ?? nameFromUrl(request.url);
  request.continueFrom = readFlag('--continue', options.continue, readExistingPath);
  if (checksum !== undefined) {
    request.checksum = labelErrors('--checksum', () => readChecksum(checksum, sourceName));
    request.checksumSource = 'user';
  }
  if (mirror)
    request.mirrors = [
      ...(request.mirrors ?? []),
      ...mirror.map((link) => labelErrors('--mirror', () => readLink(link))),
    ];
}

export async function readBatch(links: string[], options: DownloadOptions): Promise<Batch> {
  if (links.length === 0 && !options.input) throw invalid('Give at least one link, or a list with -i');
  // As in curl and aria2, a limit of 0 means no limit.
  const limit = readFlag('--limit', options.limit, readRate) || undefined;
  if (options.torrent && options.recursive) throw invalid('--torrent cannot be used with --recursive');
  if (options.recursive && options.out !== undefined)
    throw invalid('-o cannot name a folder. Give its place with -d');
  const flags = await readRequestFlags(options);
  const { requests, skippedLines, patternValues, formatNotes } = await gatherLinks(
    links,
    options.input ?? [],
    options.glob === true,
    options.torrent === true,
  );
  applyCommonFlags(requests, flags);
  applyTorrentFlags(requests, options);
  applySingleFileFlags(requests, options);
  if (options.out !== undefined) applyName(requests, options.out, patternValues);
  const folders = options.recursive && { select: options.select };
  return { requests, limit, skippedLines, formatNotes, folders };
}
