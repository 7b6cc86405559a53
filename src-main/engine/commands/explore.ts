// Lists the files of a folder or a web page, and makes a download request for each.
import path from 'node:path';
import type { Choices, OfferedFile } from '../../../src-shared/contract/choices.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { DownloadError, toFailure } from '../../../src-shared/contract/download-error.ts';
import type { Failure } from '../../../src-shared/contract/failure.ts';
import { localOnlyFields, type DownloadRequest, type Header } from '../../../src-shared/contract/request.ts';
import { kindOf } from '../files/kind.ts';
import { currentEnvironment } from '../network/environment.ts';
import { urlWithoutLogin } from '../network/logins.ts';
import type { Exploration, FoundFile } from '../protocols/lister.ts';
import { accessTo } from '../queue/access.ts';
import { withLink } from '../store/secrets.ts';
import type { Argument, Context } from './context.ts';
import { resolveFolder } from './destinations.ts';

/** These describe one file, so the files of a folder do not inherit them. */
const fieldsOfOneFile = new Set<string>([
  'mirrors',
  'name',
  'exactName',
  'size',
  'checksum',
  'checksumSource',
  'pieces',
  'body',
  'continueFrom',
] satisfies (keyof DownloadRequest)[]);

/** The request with another link. Its login, its key and its secret headers stay only for the same origin. */
function requestFor(request: DownloadRequest, url: URL): DownloadRequest {
  const identityFile = url.host === new URL(request.url).host ? request.identityFile : undefined;
  const fields = Object.entries({ ...request, ...withLink(request, url.href), identityFile });
  const inherited = fields.filter(([field, value]) => value !== undefined && !fieldsOfOneFile.has(field));
  return Object.fromEntries(inherited) as DownloadRequest;
}

/** Sites often serve a file only to those who come from its page. As from a browser, others learn only the origin. */
function withReferer(request: DownloadRequest, page: URL): DownloadRequest {
  const { headers = [] } = request;
  const { protocol, origin } = new URL(request.url);
  const maySend = protocol === 'https:' || protocol === page.protocol;
  if (!maySend || headers.some(([name]) => name.toLowerCase() === 'referer')) return request;
  const referer: Header = [
    'Referer',
    origin === page.origin ? urlWithoutLogin(page).href : `${page.origin}/`,
  ];
  return { ...request, headers: [...headers, referer] };
}

function offer(
  context: Context,
  argument: Argument<'explore'>,
  found: Exploration,
  file: FoundFile,
): OfferedFile {
  const { folders, name, url, size } = file;
  const offered = { path: [...folders, name].join('/'), kind: kindOf(name), size };
  if (found.kind === 'file') return { ...offered, request: argument.request };
  const request = requestFor(argument.request, url);
  // A link on a page may be a script, and only its response tells the file's name.
  if (found.kind === 'page') return { ...offered, request: withReferer(request, found.url) };
  if (!argument.recursive) return { ...offered, request: { ...request, name } };
  const folder = path.join(resolveFolder(context, request.folder), found.name, ...folders);
  return { ...offered, request: { ...request, name, folder } };
}

export async function explore(
  context: Context,
  argument: Argument<'explore'>,
): Promise<Choices | { failure: Failure }> {
  const { request, recursive, select } = argument;
  const { preferences, queue } = context;
  const isLocal = context.allowedFolders === null;
  const localOnly = localOnlyFields.find((field) => request[field] !== undefined);
  if (localOnly && !isLocal) {
    throw new CommandError('not-allowed', `A remote caller cannot set ${localOnly}`, `request.${localOnly}`);
  }

  // An environment names files of this machine, so only a local caller's counts.
  const environment = (isLocal ? argument.environment : undefined) ?? currentEnvironment();
  const access = accessTo({ ...request, mirrors: [] }, preferences, environment, isLocal);
  const { connectSeconds, silenceSeconds } = preferences.settings;
  const timeouts = { connectMs: connectSeconds * 1000, silenceMs: silenceSeconds * 1000 };
  try {
    const found = await queue.downloader.explore(access, { recursive, select, ...timeouts });
    const files = found.files.map((file) => offer(context, argument, found, file));
    return { name: found.name, files, unlisted: found.unlisted };
  } catch (error) {
    if (error instanceof DownloadError) return { failure: toFailure(error) };
    throw error;
  }
}
