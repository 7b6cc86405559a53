// From the arguments of `get` and `add` to requests. It all happens before the engine is asked for anything.
import path from 'node:path';
import { validate } from '../../../src-shared/contract/dispatch.ts';
import {
  connectionsSchema,
  proxySchema,
  type DownloadRequest,
} from '../../../src-shared/contract/request.ts';
import { nameFromUrl } from '../../engine/files/names.ts';
import { expandHome } from '../../engine/files/user-folders.ts';
import {
  readChecksum,
  readCookieFile,
  readHeader,
  readLink,
  readProxy,
  readRate,
} from '../../engine/intake/index.ts';
import { nameOfInput, readInput } from './files.ts';
import { gatherLinks } from './links.ts';
import type { DownloadOptions } from './options.ts';
import { invalid, naming, readFlag, readFolder, readLogin, readWholeNumber } from './values.ts';

export interface Order {
  requests: DownloadRequest[];
  /** Bytes a second. */
  limit: number | undefined;
  /** Lines of a list that were not understood. They have been reported. */
  skippedLines: number;
}

async function readCookies(file: string): Promise<DownloadRequest['cookies']> {
  const content = await readInput(file);
  return naming(nameOfInput(file), () => readCookieFile(content));
}

/** The flags that apply to every link. */
async function readCommonFlags(options: DownloadOptions): Promise<Partial<DownloadRequest>> {
  return {
    folder: readFlag('-d', options.dir, readFolder),
    headers: options.header?.map((header) => naming('-H', () => readHeader(header))),
    login: readFlag('--user', options.user, readLogin),
    proxy: readFlag('--proxy', options.proxy, (text) => validate(proxySchema, readProxy(text))),
    connections: readFlag('--connections', options.connections, (text) =>
      validate(connectionsSchema, readWholeNumber(text)),
    ),
    keepPage: options.keepPage,
    cookies: options.cookies === undefined ? undefined : await readCookies(options.cookies),
  };
}

/** A flag overrides what a list says, but a list's folder counts from `-d`, and other headers are kept. */
function applyToEach(requests: DownloadRequest[], { folder, ...flags }: Partial<DownloadRequest>): void {
  const given = Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== undefined));
  const replaced = new Set(flags.headers?.map(([name]) => name.toLowerCase()));
  for (const request of requests) {
    const kept = request.headers?.filter(([name]) => !replaced.has(name.toLowerCase()));
    Object.assign(request, given, kept && { headers: [...kept, ...(flags.headers ?? [])] });
    if (folder) request.folder = request.folder ? path.resolve(folder, expandHome(request.folder)) : folder;
  }
}

function readName(text: string): string {
  if (text === '-') throw invalid('Winch cannot download to standard output');
  if (/[/\\]|^\.{0,2}$/.test(text)) throw invalid('Must be the name of a file. Give its folder with -d');
  return text;
}

/** The flags that describe one file. */
function applyToOnly(requests: DownloadRequest[], { out, checksum, mirror }: DownloadOptions): void {
  const flag = Object.entries({ '-o': out, '--checksum': checksum, '--mirror': mirror }).find(
    ([, value]) => value !== undefined,
  )?.[0];
  if (!flag) return;
  const [request] = requests;
  if (!request || requests.length > 1)
    throw invalid(`${flag} needs exactly one link, but there are ${requests.length}`);

  const sourceName = request.name ?? nameFromUrl(request.url);
  if (out !== undefined) Object.assign(request, { name: naming('-o', () => readName(out)), exactName: true });
  if (checksum !== undefined) {
    request.checksum = naming('--checksum', () => readChecksum(checksum, sourceName));
    request.checksumSource = 'user';
  }
  if (mirror)
    request.mirrors = [
      ...(request.mirrors ?? []),
      ...mirror.map((link) => naming('--mirror', () => readLink(link))),
    ];
}

export async function readOrder(links: string[], options: DownloadOptions): Promise<Order> {
  if (links.length === 0 && !options.input) throw invalid('Give at least one link, or a list with -i');
  // As in curl and aria2, a limit of 0 is none.
  const limit = readFlag('--limit', options.limit, readRate) || undefined;
  const flags = await readCommonFlags(options);
  const { requests, skippedLines } = await gatherLinks(links, options.input ?? [], options.glob === true);
  applyToEach(requests, flags);
  applyToOnly(requests, options);
  return { requests, limit, skippedLines };
}
