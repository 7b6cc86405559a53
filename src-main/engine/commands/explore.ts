// Lists what a link offers: the files of a folder, a web page or a torrent, or the qualities of a film.
import path from 'node:path';
import type {
  Choices,
  FilmChoices,
  OfferedFile,
  TorrentChoices,
} from '../../../src-shared/contract/choices.ts';
import { DownloadError, toFailure } from '../../../src-shared/contract/download-error.ts';
import type { Failure } from '../../../src-shared/contract/failure.ts';
import type { DownloadRequest, Header } from '../../../src-shared/contract/request.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import { kindOf } from '../files/kind.ts';
import { urlWithoutLogin } from '../network/logins.ts';
import type { Exploration, FoundFile } from '../protocols/lister.ts';
import { withLink } from '../store/secrets.ts';
import type { Argument, Context } from './context.ts';
import { resolveFolder } from './destinations.ts';
import { accessToLink, timeoutsOf } from './link-access.ts';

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

function offer(context: Context, link: DownloadRequest, found: Exploration, file: FoundFile): OfferedFile {
  const { folders, name, url, size } = file;
  const offered = { path: [...folders, name].join('/'), kind: kindOf(name), size };
  if (found.kind === 'file') return { ...offered, request: link };
  const request = requestFor(link, url);
  // A link on a page may be a script, and only its response tells the file's name.
  if (found.kind === 'page') return { ...offered, request: withReferer(request, found.url) };
  const folder = path.join(resolveFolder(context, request.folder), found.name, ...folders);
  return { ...offered, request: { ...request, name, folder } };
}

/** One session's requests for what a link offers. A large folder takes minutes to list, so they can be stopped. */
export class Explorer {
  readonly #context: Context;
  readonly #running = new Set<Task<unknown, unknown>>();

  constructor(context: Context) {
    this.#context = context;
  }

  files(argument: Argument<'explore'>): Promise<Choices | { failure: Failure }> {
    const context = this.#context;
    const { request, recursive, select, environment } = argument;
    const access = accessToLink(context, request, environment);
    const exploring = context.queue.downloader.explore(access, { recursive, select, ...timeoutsOf(context) });
    return this.#outcomeOf(
      exploring.then((found) => ({
        name: found.name,
        isFolder: found.kind === 'folder',
        files: found.files.map((file) => offer(context, request, found, file)),
        unlisted: found.unlisted,
      })),
    );
  }

  film(request: DownloadRequest): Promise<FilmChoices | { failure: Failure }> {
    const context = this.#context;
    return this.#outcomeOf(
      context.queue.downloader.exploreFilm(accessToLink(context, request), timeoutsOf(context)),
    );
  }

  torrent(request: DownloadRequest): Promise<TorrentChoices | { failure: Failure }> {
    const context = this.#context;
    const access = { ...accessToLink(context, request), protocol: request.protocol ?? null };
    return this.#outcomeOf(context.queue.downloader.exploreTorrent(access, timeoutsOf(context)));
  }

  end(): void {
    for (const task of this.#running) task.cancel();
  }

  async #outcomeOf<T>(task: Task<T, unknown>): Promise<T | { failure: Failure }> {
    this.#running.add(task);
    try {
      return await task;
    } catch (error) {
      if (error instanceof DownloadError) return { failure: toFailure(error) };
      throw error;
    } finally {
      this.#running.delete(task);
    }
  }
}
