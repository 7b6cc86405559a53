import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import type { Task } from '../../../../src-shared/task/index.ts';
import type { Body } from '../../network/body.ts';
import type { Endpoint } from '../../network/route.ts';
import type { PooledSession } from '../../network/session-pool.ts';
import type { Listing, Timeouts } from '../lister.ts';
import type { Access, Services } from '../protocol.ts';
import type { RangeRequest } from '../source.ts';

/** A file that the server has begun to send. */
export interface Retrieval {
  size: number | null;
  modifiedAt: Date | null;
  /** The bytes that `body` holds. The end is Infinity if the size is unknown. */
  range: ByteRange;
  /** Whether the server can send the file from an offset. */
  canResume: boolean;
  roundTripMs: number;
  body: Body;
  /** Stops the transfer if it is still running. Resolves once the session is ready for other work, or has closed. */
  stop(): Promise<void>;
}

/** One login to a server. It does one thing at a time, and closes itself after an error that leaves it unusable. */
export interface FileSession extends PooledSession {
  /** Rejects with a DownloadError. It asks the server for the file's size and time anew, so that a change shows. */
  retrieve(file: URL, request: RangeRequest): Promise<Retrieval>;
  /** Rejects with a DownloadError or a ListingLimitError. */
  list(folder: URL, timeouts: Timeouts): Promise<Listing>;
}

/** The server of one link, as one download reaches it. */
export interface FileServer {
  endpoint: Endpoint;
  /** The most sessions that the protocol's servers usually tolerate from one client. */
  maxSessions: number;
  /** The protocol cannot name the end of a range, so the server sends on until it is stopped. */
  sendsPastRangeEnd: boolean;
  /** Connects and logs in. Rejects with a DownloadError. */
  logIn(timeouts: Timeouts): Task<FileSession>;
}

export type ServerFactory = (link: URL, access: Access, services: Services) => FileServer;
