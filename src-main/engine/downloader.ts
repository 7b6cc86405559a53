import type { Cookie, Environment, Header, Login } from '../../src-shared/contract/request.ts';
import type { Job, Transfer } from './transfer/job.ts';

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
  start(access: Access, job: Job): Transfer;
  networkChanged(): void;
  close(): void;
}
