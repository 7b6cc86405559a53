import { Task } from '../../../src-shared/task/index.ts';
import { FolderNames } from '../files/folder-names.ts';
import { ConnectionPool } from '../network/connection-pool.ts';
import type { Access, DownloaderOptions, DownloadHandle, Job, Services } from './protocol.ts';
import { loadProtocol } from './registry.ts';

/** Starts downloads of any protocol, and owns what they share, such as the pool of connections. */
export class Downloader {
  readonly #services: Services;

  constructor({ systemProxy }: DownloaderOptions = {}) {
    this.#services = { pool: new ConnectionPool(), names: new FolderNames(), systemProxy };
  }

  /** Returns at once. The download can be paused or cancelled while its protocol is still being loaded. */
  start(access: Access, job: Job): DownloadHandle {
    let started: DownloadHandle | undefined;
    const task = Task.from(loadProtocol(access)).then((protocol) => {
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

  /** After sleep or a change of network, connections that were kept for reuse are probably dead. */
  networkChanged(): void {
    this.#services.pool.closeIdle();
  }

  close(): void {
    this.#services.pool.closeIdle();
  }
}
