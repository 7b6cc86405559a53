import type { Cookie, Environment, Header, Login } from '../../../src-shared/contract/request.ts';
import { FolderNames } from '../files/folder-names.ts';
import { Credentials } from './http/credentials.ts';
import { HttpSource } from './http/http-source.ts';
import { isOffline } from '../network/network-errors.ts';
import { ConnectionPool } from '../network/connection-pool.ts';
import type { Job, DownloadHandle } from './protocol.ts';
import { startTransfer } from '../transfer/transfer.ts';

/** Where a file is, and what it takes to be let in. */
export interface Access {
  /** The link, then its mirrors. Each may have a login in it. */
  urls: string[];
  headers: Header[];
  login: Login | null;
  cookies: Cookie[];
  /** The download's own, else the setting. Null follows `environment`, then the system. */
  proxy: string | null;
  environment: Environment;
}

export interface DownloaderOptions {
  /** The proxy URL that the system would use for a link, or null to go direct. */
  systemProxy?: ((url: string) => Promise<string | null>) | undefined;
}

/** Joins protocols to transfers, and holds what all downloads share: connections and their limits. */
export interface Downloader {
  start(access: Access, job: Job): DownloadHandle;
  networkChanged(): void;
  close(): void;
}

export function createDownloader({ systemProxy }: DownloaderOptions = {}): Downloader {
  const pool = new ConnectionPool();
  const names = new FolderNames();
  return {
    start({ urls, headers, login, cookies, proxy, environment }, job) {
      const links = [...new Set(urls)].map((url) => new URL(url));
      const context = {
        pool,
        credentials: new Credentials({ links, headers, login, cookies }),
        proxyRules: { chosen: proxy, environment, system: systemProxy },
      };
      const sources = links.map((link) => new HttpSource(link, context));
      return startTransfer(job, sources, { names, isOffline });
    },
    networkChanged: () => pool.closeIdle(),
    close: () => pool.closeIdle(),
  };
}
