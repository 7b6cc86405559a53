// Picks the protocol for a download. Each protocol's code is loaded when a download first needs it, so that a
// command pays only for the libraries that it uses.
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { Access, Protocol } from './protocol.ts';
import type { Source, SourceFactory } from './source.ts';

interface SourceEntry {
  /** As `URL.protocol` spells them, with the colon. */
  schemes: string[];
  load(): Promise<SourceFactory>;
}

interface ProtocolEntry {
  accepts(access: Access): boolean;
  load(access: Access): Promise<Protocol>;
}

/** The kinds of server that can send one file from a byte offset. One download may have mirrors of several kinds. */
const sources: SourceEntry[] = [
  { schemes: ['http:', 'https:'], load: async () => (await import('./http/index.ts')).httpSources },
];

/** The first one that accepts a download runs it. */
const protocols: ProtocolEntry[] = [
  {
    accepts: ({ urls }) => urls.every((url) => sourceEntryFor(url) !== undefined),
    load: async ({ urls }) => (await import('./file/index.ts')).fileProtocol(await loadSources(urls)),
  },
];

function sourceEntryFor(url: string): SourceEntry | undefined {
  return sources.find(({ schemes }) => schemes.some((scheme) => url.startsWith(scheme)));
}

function unsupportedLink(): DownloadError {
  return new DownloadError('internal', 'no protocol accepts this kind of link');
}

/** Loads the kinds of source that these links need, and joins them into one factory that goes by a link's scheme. */
async function loadSources(urls: string[]): Promise<SourceFactory> {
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

export async function loadProtocol(access: Access): Promise<Protocol> {
  const entry = protocols.find((protocol) => protocol.accepts(access));
  if (!entry) throw unsupportedLink();
  return entry.load(access);
}
