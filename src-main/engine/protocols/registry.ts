// Picks the protocol for a download. Each protocol's code is loaded when a download first needs it, so that a
// command pays only for the libraries that it uses.
import type { FilmChoices, TorrentChoices } from '../../../src-shared/contract/choices.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { isMagnet } from '../../../src-shared/contract/request.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { Exploration, ExploreOptions, ListerFactory, Timeouts } from './lister.ts';
import type { Access, Protocol, SeedJob, Services } from './protocol.ts';
import type { Source, SourceFactory } from './source.ts';

interface SourceEntry {
  /** As `URL.protocol` spells them, with the colon. */
  schemes: string[];
  load(): Promise<SourceFactory>;
  loadLister(): Promise<ListerFactory>;
}

interface ProtocolEntry {
  accepts(access: Access): boolean;
  load(access: Access): Promise<Protocol>;
}

/** The kinds of server that can send one file from a byte offset. One download may have mirrors of several kinds. */
const sources: SourceEntry[] = [
  {
    schemes: ['http:', 'https:'],
    load: async () => (await import('./http/index.ts')).httpSources,
    loadLister: async () => (await import('./folder/web-lister.ts')).webListers,
  },
  {
    schemes: ['ftp:', 'ftpes:', 'ftps:'],
    load: async () => (await import('./ftp/index.ts')).ftpSources,
    loadLister: async () => (await import('./ftp/index.ts')).ftpListers,
  },
  {
    schemes: ['sftp:'],
    load: async () => (await import('./sftp/index.ts')).sftpSources,
    loadLister: async () => (await import('./sftp/index.ts')).sftpListers,
  },
];

/** The first one that accepts a download runs it. */
const protocols: ProtocolEntry[] = [
  {
    accepts: ({ protocol }) => protocol?.name === 'video',
    load: async () => (await import('./video/index.ts')).videoProtocol,
  },
  {
    accepts: ({ urls, protocol }) => protocol?.name === 'torrent' || urls.some(isMagnet),
    // Web seeds need HTTP, whatever the link of the torrent itself.
    load: async ({ urls }) =>
      (await import('./torrent/index.ts')).torrentProtocol(await loadSources([...urls, 'http:'])),
  },
  {
    accepts: ({ urls }) => urls.every((url) => sourceEntryFor(url) !== undefined),
    load: async ({ urls }) => loadFileProtocol(await loadSources(urls)),
  },
];

function sourceEntryFor(url: string): SourceEntry | undefined {
  return sources.find(({ schemes }) => schemes.some((scheme) => url.startsWith(scheme)));
}

function unsupportedLink(): DownloadError {
  return new DownloadError('internal', 'no protocol accepts this kind of link');
}

/** Loads the kinds of source that these links need, and joins them into one factory that goes by a link's scheme. */
export async function loadSources(urls: string[]): Promise<SourceFactory> {
  const needed = sources.filter((entry) => urls.some((url) => sourceEntryFor(url) === entry));
  const factories = await Promise.all(needed.map((entry) => entry.load()));
  return (access, services) => {
    const creators = factories.map((factory) => factory(access, services));
    return (link): Source => {
      const createSource = creators[needed.findIndex(({ schemes }) => schemes.includes(link.protocol))];
      if (!createSource) throw unsupportedLink();
      return createSource(link);
    };
  };
}

/** The protocol of an ordinary file, whose bytes come from these sources. */
export async function loadFileProtocol(sourceFactory: SourceFactory): Promise<Protocol> {
  return (await import('./file/index.ts')).fileProtocol(sourceFactory);
}

export async function loadProtocol(access: Access): Promise<Protocol> {
  const entry = protocols.find((protocol) => protocol.accepts(access));
  if (!entry) throw unsupportedLink();
  return entry.load(access);
}

/** Lists the files at the first of the access's links. Rejects with a DownloadError or a CommandError. */
export function exploreLink(
  access: Access,
  options: ExploreOptions,
  services: Services,
): Task<Exploration, unknown> {
  const [url = ''] = access.urls;
  const entry = sourceEntryFor(url);
  if (!entry) return Task.reject(unsupportedLink());
  const link = new URL(url);
  return Task.all([import('./folder/index.ts'), entry.loadLister()]).then(([{ explore }, listerFor]) =>
    explore(link, listerFor(link, access, services), options, access.environment.locale),
  );
}

/** Lists the qualities and the languages of the playlist at the access's link. */
export function exploreFilm(
  access: Access,
  timeouts: Timeouts,
  services: Services,
): Task<FilmChoices, unknown> {
  return Task.from(import('./video/explore.ts')).then((video) =>
    video.exploreFilm(access, timeouts, services),
  );
}

/** Lists the files of the torrent at the access's link. */
export function exploreTorrent(
  access: Access,
  timeouts: Timeouts,
  services: Services,
): Task<TorrentChoices, unknown> {
  return Task.all([import('./torrent/explore.ts'), loadSources(access.urls)]).then(
    ([torrent, sourceFactory]) => torrent.exploreTorrent(access, timeouts, services, sourceFactory),
  );
}

/** Seeds a finished torrent until `signal` is aborted or it fails. By the time that it rejects, its ports are closed. */
export async function seedTorrent(
  access: Access,
  job: SeedJob,
  services: Services,
  signal: AbortSignal,
): Promise<never> {
  return (await import('./torrent/seed.ts')).seedTorrent(access, job, services, signal);
}
