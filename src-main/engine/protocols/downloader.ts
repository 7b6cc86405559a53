import type { FilmChoices, TorrentChoices } from '../../../src-shared/contract/choices.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { FolderNames } from '../files/folder-names.ts';
import { ConnectionPool } from '../network/connection-pool.ts';
import { Hosts } from '../network/hosts.ts';
import { SessionPool } from '../network/session-pool.ts';
import { SpeedLimit } from '../network/speed-limit.ts';
import type { HeldResponse } from './held-response.ts';
import type { Exploration, ExploreOptions, Timeouts } from './lister.ts';
import type {
  Access,
  DownloaderOptions,
  DownloadHandle,
  Job,
  Protocol,
  SeedJob,
  Services,
  Sharing,
} from './protocol.ts';
import { exploreFilm, exploreLink, exploreTorrent, loadProtocol, seedTorrent } from './registry.ts';

/** Starts downloads of any protocol, and owns what they share, such as the pool of connections. */
export class Downloader {
  readonly sharing: Sharing = { uploadLimit: new SpeedLimit(null), portMapping: false };
  readonly #services: Services;
  /** By part file: the protocols that hold a download's first response, from a preview. */
  readonly #previewed = new Map<string, Protocol>();

  constructor({ systemProxy }: DownloaderOptions = {}) {
    this.#services = {
      pool: new ConnectionPool(),
      sessions: new SessionPool(),
      names: new FolderNames(),
      hosts: new Hosts(),
      sharing: this.sharing,
      systemProxy,
    };
  }

  /** Returns at once. The download can be paused or cancelled while its protocol is still being loaded. */
  start(access: Access, job: Job): DownloadHandle {
    let started: DownloadHandle | undefined;
    const previewed = this.#previewed.get(job.partPath);
    const task = Task.from(previewed ? Promise.resolve(previewed) : loadProtocol(access)).then((protocol) => {
      started = protocol(access, job, this.#services);
      return started.task;
    });
    return {
      task,
      stopped: async () => started?.stopped(),
      stopRecording: () => started?.stopRecording?.(),
      inspect: () =>
        started?.inspect() ?? { written: job.checkpoint?.written ?? [], connections: [], sources: [] },
    };
  }

  /** Requests the first of the access's links, and holds the response for a download that may follow. */
  async hold(access: Access, timeouts: Timeouts): Promise<HeldResponse> {
    const { HeldResponse } = await import('./held-response.ts');
    return HeldResponse.request(access, this.#services, timeouts);
  }

  /** Until `forgetPreviewed`, the download that has this part file starts with `protocol`. */
  usePreviewed(partPath: string, protocol: Protocol): void {
    this.#previewed.set(partPath, protocol);
  }

  forgetPreviewed(partPath: string): void {
    this.#previewed.delete(partPath);
  }

  /** Lists the files of the folder or the web page at the access's link. */
  explore(access: Access, options: ExploreOptions): Task<Exploration, unknown> {
    return exploreLink(access, options, this.#services);
  }

  /** Lists the qualities and the languages of the playlist at the access's link. */
  exploreFilm(access: Access, timeouts: Timeouts): Task<FilmChoices, unknown> {
    return exploreFilm(access, timeouts, this.#services);
  }

  /** Lists the files of the torrent at the access's link. */
  exploreTorrent(access: Access, timeouts: Timeouts): Task<TorrentChoices, unknown> {
    return exploreTorrent(access, timeouts, this.#services);
  }

  /** Seeds a finished torrent until `signal` is aborted or it fails. */
  seed(access: Access, job: SeedJob, signal: AbortSignal): Promise<never> {
    return seedTorrent(access, job, this.#services, signal);
  }

  /** After sleep or a change of network, connections that were kept for reuse are probably dead. */
  networkChanged(): void {
    this.#services.sessions.closeIdle();
    this.#services.pool.networkChanged();
  }

  close(): void {
    this.#services.sessions.close();
    this.#services.pool.closeIdle();
  }
}
