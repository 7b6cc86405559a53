// What a protocol asks of the connection pool, and what it gets.
import type { Socket } from 'node:net';
import type { Task } from '../../../src-shared/task/index.ts';
import type { Route } from './route.ts';

/** An open connection to a server. */
export interface Connection {
  readonly socket: Socket | undefined;
  /** Whether it takes new requests. */
  readonly isOpen: boolean;
  /** How many requests it can carry at once. With more than one, it is called multiplexed. */
  readonly capacity: number;
  close(): void;
}

export interface ConnectionRequest<Kind extends Connection = Connection> {
  route: Route;
  /** Any object that identifies the download, so that a server's connections can be shared evenly among downloads. */
  download: object;
  /** The user's limit for the host. It counts requests, so multiplexing cannot exceed it. */
  hostLimit: number | null;
  /** Whether the request may run beside others on a multiplexed connection. It is asked when its turn comes. */
  mayShare(): boolean;
  /** Whether an open connection on the same route will do. */
  accepts(connection: Connection): connection is Kind;
  /** Opens a connection. With `forSharing`, it should be a multiplexed one if the server has those. */
  open(forSharing: boolean): Task<Kind>;
}

/** One request's use of a connection. */
export interface Lease<Kind extends Connection = Connection> {
  readonly connection: Kind;
  /** The connection was open before, so the server may have closed it without our noticing yet. */
  readonly isReused: boolean;
  /** Other requests may be put on the connection. */
  readonly isShared: boolean;
  /** Set it while losing the connection would lose no progress. A change of network then drops it if it stalls. */
  isReplaceable: boolean;
  /** Keeps further requests off the connection, so that a large response does not compete with them. */
  stopSharing(): void;
  /** Call once. Unless it `isReusable`, the connection gets no further request, and closes after its last. */
  release(isReusable: boolean): void;
}
