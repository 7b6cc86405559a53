import { Task } from '../../../src-shared/task/index.ts';
import { FolderNames } from '../files/folder-names.ts';
import { ConnectionPool } from '../network/connection-pool.ts';
import { Hosts } from '../network/hosts.ts';
import { SessionPool } from '../network/session-pool.ts';
import type { HeldResponse, Timeouts } from './held-response.ts';
import type { Exploration, ExploreOptions } from './lister.ts';
import type { Access, DownloaderOptions, DownloadHandle, Job, Protocol, Services } from './protocol.ts';
import { exploreLink, loadProtocol } from './registry.ts';

/** Starts downloads of any protocol, and owns what they share, such as the pool of connections. */
export class Downloader {
  readonly #services: Services;
  readonly #explorations = new Set<Task<Exploration, unknown>>();
  /** By part file: the protocols that hold a download's first response, from a preview. */
  readonly #previewed = new Map<string, Protocol>();

  constructor({ systemProxy }: DownloaderOptions = {}) {
    this.#services = {
      pool: new ConnectionPool(),
      sessions: new SessionPool(),
      names: new FolderNames(),
      hosts: new Hosts(),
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

  /** Lists the files of the folder or the web page at the access's link. Closing the downloader cancels it. */
  explore(access: Access, options: ExploreOptions): Task<Exploration, unknown> {
    const task = exploreLink(access, options, this.#services);
    const forget = (): boolean => this.#explorations.delete(task);
    this.#explorations.add(task);
    task.watch({ fulfilled: forget, rejected: forget });
    return task;
  }

  /** After sleep or a change of network, connections that were kept for reuse are probably dead. */
  networkChanged(): void {
    this.#services.sessions.closeIdle();
    this.#services.pool.networkChanged();
  }

  close(): void {
    for (const task of this.#explorations) task.cancel();
    this.#services.sessions.close();
    this.#services.pool.closeIdle();
  }
}
