import { limits } from '../../../src-shared/contract/limits.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import type { Endpoint } from './route.ts';
import { ServerPool, type ConnectionRequest, type Lease } from './server-pool.ts';

function serverKey({ host, port, usesTls }: Endpoint): string {
  return `${host} ${port} ${usesTls}`;
}

/** Keeps sockets open for reuse, and applies the connection limit of each server to all downloads together. */
export class ConnectionPool {
  readonly #servers = new Map<string, ServerPool>();

  /** Lends an idle or a new socket. Waiting for the server's limit to allow one has no timeout; connecting has. */
  lease(request: ConnectionRequest): Task<Lease> {
    const key = serverKey(request.route.endpoint);
    const server = this.#servers.get(key) ?? new ServerPool(() => this.#forget(key, server));
    this.#servers.set(key, server);
    return server.lease(request);
  }

  /** One download's even share of the connections that a server is allowed. */
  connectionLimitFor(download: object, endpoint: Endpoint): number {
    return this.#servers.get(serverKey(endpoint))?.shareOf(download) ?? limits.connectionsPerServer;
  }

  /** Call when a server tells `download` that it is busy. With `retryAfterMs`, no socket is lent for that long. */
  slowDown(download: object, endpoint: Endpoint, retryAfterMs: number | undefined): void {
    this.#servers.get(serverKey(endpoint))?.slowDown(download, retryAfterMs);
  }

  closeIdle(): void {
    for (const server of [...this.#servers.values()]) server.closeIdle();
  }

  #forget(key: string, server: ServerPool): void {
    if (this.#servers.get(key) === server) this.#servers.delete(key);
  }
}
