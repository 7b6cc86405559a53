import type { Socket } from 'node:net';
import { limits } from '../../../src-shared/contract/limits.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import type { Connection, ConnectionRequest, Lease } from './lease.ts';
import type { Endpoint } from './route.ts';
import { ServerPool } from './server-pool.ts';
import { dropIfStalled } from './stalls.ts';

function serverKey({ host, port, usesTls }: Endpoint): string {
  return `${host} ${port} ${usesTls}`;
}

/** Keeps connections open for reuse, and applies the connection limit of each server to all downloads together. */
export class ConnectionPool {
  readonly #servers = new Map<string, ServerPool>();
  readonly #watchedSockets = new Set<Socket>();

  /** Lends an open or a new connection. Waiting for the server's limit to allow one has no timeout; connecting has. */
  lease<Kind extends Connection>(request: ConnectionRequest<Kind>): Task<Lease<Kind>> {
    const key = serverKey(request.route.endpoint);
    const server = this.#servers.get(key) ?? new ServerPool(() => this.#forget(key, server));
    this.#servers.set(key, server);
    // The connection is one that the request has accepted or opened.
    return server.lease(request) as Task<Lease<Kind>>;
  }

  /** One download's even share of the connections that a server is allowed. */
  connectionLimitFor(download: object, endpoint: Endpoint): number {
    return this.#servers.get(serverKey(endpoint))?.shareOf(download) ?? limits.connectionsPerServer;
  }

  /** Call when a server tells `download` that it is busy. With `retryAfterMs`, no connection is lent for that long. */
  slowDown(download: object, endpoint: Endpoint, retryAfterMs: number | undefined): void {
    this.#servers.get(serverKey(endpoint))?.slowDown(download, retryAfterMs);
  }

  closeIdle(): void {
    for (const server of [...this.#servers.values()]) server.closeIdle();
  }

  /** Has `networkChanged` check a socket from outside the pool too. It must carry a transfer that can be resumed. */
  watchForStall(socket: Socket): void {
    this.#watchedSockets.add(socket);
    socket.once('close', () => this.#watchedSockets.delete(socket));
  }

  /** Connections from before a change of network are probably dead. None is reused, and stalled ones are dropped. */
  networkChanged(): void {
    for (const server of [...this.#servers.values()]) server.networkChanged();
    for (const socket of this.#watchedSockets) dropIfStalled(socket, () => true);
  }

  #forget(key: string, server: ServerPool): void {
    if (this.#servers.get(key) === server) this.#servers.delete(key);
  }
}
