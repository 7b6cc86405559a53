import type { Task } from '../../../src-shared/task/index.ts';
import type { Connection, Lease } from './lease.ts';
import { dropIfStalled } from './stalls.ts';

/** An open connection in a server's pool, with the requests that are using it. */
export class PoolEntry {
  readonly connection: Connection;
  readonly routeKey: string;
  /** Runs while the connection is idle. */
  expiry: Task<void> | undefined;
  readonly #leases = new Set<Lease>();
  #isShared = false;
  #isRetired = false;
  #wasUsed = false;

  constructor(connection: Connection, routeKey: string) {
    this.connection = connection;
    this.routeKey = routeKey;
  }

  get isIdle(): boolean {
    return this.#leases.size === 0;
  }

  /** Whether it may be given further requests, now or once it is idle. */
  get isUsable(): boolean {
    return !this.#isRetired && this.connection.isOpen;
  }

  /** Whether it is multiplexed, and no request has it to itself. */
  get isShareable(): boolean {
    return this.connection.capacity > 1 && (this.isIdle || this.#isShared);
  }

  get hasRoom(): boolean {
    return this.#leases.size < this.connection.capacity;
  }

  lend(mayShare: boolean, onRelease: () => void): Lease {
    this.expiry?.cancel();
    this.expiry = undefined;
    this.#isShared = mayShare && this.connection.capacity > 1;
    const lease: Lease = {
      connection: this.connection,
      isReused: this.#wasUsed,
      isShared: this.#isShared,
      isReplaceable: false,
      stopSharing: () => {
        this.#isShared = false;
      },
      release: (isReusable) => {
        this.#leases.delete(lease);
        if (!isReusable) this.#isRetired = true;
        onRelease();
      },
    };
    this.#leases.add(lease);
    this.#wasUsed = true;
    return lease;
  }

  networkChanged(): void {
    this.#isRetired = true;
    const { socket } = this.connection;
    if (socket) dropIfStalled(socket, () => [...this.#leases].every((lease) => lease.isReplaceable));
  }

  close(): void {
    this.expiry?.cancel();
    this.connection.close();
  }
}
