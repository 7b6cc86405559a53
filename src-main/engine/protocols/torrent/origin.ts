// Where a torrent comes from: a magnet link, a local `.torrent` file, or a link to one.
import fs from 'node:fs/promises';
import { CommandError } from '../../../../src-shared/contract/command-error.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { isMagnet, type TorrentOptions } from '../../../../src-shared/contract/request.ts';
import { decodePrefix } from '../../files/decoding.ts';
import { unlessMissing } from '../../files/disk-errors.ts';
import { catchCommandError } from '../../intake/input-errors.ts';
import { readMagnet, type Magnet } from '../../intake/torrent/magnet.ts';
import { readMetainfo, type Metainfo } from '../../intake/torrent/metainfo.ts';
import { proxiesFor } from '../../network/proxy-choice.ts';
import { endpointOf } from '../../network/route.ts';
import type { Timeouts } from '../lister.ts';
import type { Access, Checkpoint, Services } from '../protocol.ts';
import type { Source, SourceFactory } from '../source.ts';
import { fetchBytes } from './fetch-bytes.ts';
import { Layout } from './layout.ts';
import type { SwarmConfig } from './messages.ts';
import type { PieceSet } from './piece-set.ts';
import { metainfoPathIn } from './storage.ts';

/** Stand for any peer or tracker when the proxy rules are asked. No connection is made to them. */
const ANY_HOST = [new URL('http://peer.invalid'), new URL('https://peer.invalid')];

/** Reports invalid input as a failure of the download. */
function failingAs<T>(code: 'bad-torrent' | 'torrent-option', read: () => T): T {
  const result = catchCommandError(read);
  if (result instanceof CommandError) throw new DownloadError(code, result.message);
  return result;
}

export const swarmConfigOf = ({ infoHash, trackers, peers }: Magnet): SwarmConfig => ({
  infoHash,
  trackers,
  peers,
  known: null,
});

export class Origin {
  readonly link: string;
  readonly options: TorrentOptions;
  /** The `.torrent` file, if the request carries it. */
  readonly givenFile: Buffer | undefined;
  readonly #access: Access;
  readonly #services: Services;

  constructor(access: Access, services: Services) {
    this.options = access.protocol?.name === 'torrent' ? access.protocol : { name: 'torrent' };
    const { metainfo } = this.options;
    this.link = access.urls[0] ?? '';
    this.givenFile = metainfo === undefined ? undefined : Buffer.from(metainfo, 'base64');
    this.#access = access;
    this.#services = services;
  }

  get magnet(): Magnet | null {
    return isMagnet(this.link) ? failingAs('bad-torrent', () => readMagnet(this.link)) : null;
  }

  /** Rejects if the torrent cannot be downloaded in the way that the user asked for. */
  async checkAccess(): Promise<void> {
    const { urls, proxy, environment } = this.#access;
    if (urls.length > 1) throw new DownloadError('torrent-option', 'a torrent cannot have or be a mirror');
    const rules = { chosen: proxy, environment, system: this.#services.systemProxy };
    for (const link of ANY_HOST) {
      const endpoint = endpointOf(link, { defaultPort: 0, usesTls: link.protocol === 'https:' });
      const inUse = (await proxiesFor(link, endpoint, rules)).find((choice) => choice !== undefined);
      if (inUse) throw new DownloadError('torrent-proxy', inUse.host);
    }
  }

  /** Reads a `.torrent` file, and applies the user's choice of files. */
  layoutOf(file: Buffer): Layout {
    const metainfo = failingAs('bad-torrent', () => readMetainfo(file, this.#access.environment.locale));
    // The request may carry the metainfo of a link that has been replaced since.
    if (this.magnet && this.magnet.infoHash !== metainfo.infoHash)
      throw new DownloadError('different-file', 'it is another torrent');
    return failingAs('torrent-option', () => new Layout(metainfo, this.options));
  }

  /** Where to find the peers of a torrent whose metainfo is known, and what to tell them is on the disk. */
  swarmConfig({ infoHash, info, isPrivate, trackers }: Metainfo, pieces: PieceSet): SwarmConfig {
    const { magnet } = this;
    return {
      infoHash,
      trackers: [...trackers, ...(magnet?.trackers ?? [])],
      peers: magnet?.peers ?? [],
      known: { info, isPrivate, pieces: pieces.bits },
    };
  }

  /** The `.torrent` file that an earlier run kept, unless it is damaged or the link has been replaced since. */
  async readKept(partPath: string, checkpoint: Checkpoint | null): Promise<Buffer | undefined> {
    if (checkpoint?.link !== this.link) return undefined;
    const file = await unlessMissing(fs.readFile(metainfoPathIn(partPath)));
    const kept = file && catchCommandError(() => readMetainfo(file, this.#access.environment.locale));
    return kept instanceof CommandError || kept?.infoHash !== checkpoint.fingerprint ? undefined : file;
  }

  /** Downloads the `.torrent` file that the link leads to. */
  async fetch(sourceFactory: SourceFactory, timeouts: Timeouts, signal: AbortSignal): Promise<Buffer> {
    const source = sourceFactory(this.#access, this.#services)(new URL(this.link));
    // One byte past the limit is enough for the parser to refuse the file.
    const options = { ...timeouts, signal, maxBytes: limits.torrentBytes + 1 };
    const { bytes, response } = await fetchBytes(source, { start: 0, end: Infinity }, options);
    if (response.looksLike === 'page') throw new DownloadError('bad-torrent', 'the server sent a web page');
    return response.encoding ? decodePrefix(bytes, response.encoding) : bytes;
  }

  /** The torrent's author chooses its web seeds, so they get none of the user's headers, cookies or logins. */
  webSeedSources(sourceFactory: SourceFactory): (link: URL) => Source {
    const anonymous: Access = {
      ...this.#access,
      headers: [],
      cookies: [],
      login: null,
      body: null,
      clientCertificate: null,
      mayUseLocalLogins: false,
      hostSettings: (url) => ({ ...this.#access.hostSettings(url), login: null }),
    };
    return sourceFactory(anonymous, this.#services);
  }
}
