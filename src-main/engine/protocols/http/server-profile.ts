// Chooses between HTTP/1.1 and HTTP/2 from what a server has done so far. A large file is faster on HTTP/1.1
// connections of its own: the streams of one connection share its packet losses and any cap on its speed. Small files
// mostly wait for round trips, so they are faster with a hundred requests at once on one HTTP/2 connection.
import { BoundedMap } from '../../network/bounded-map.ts';
import type { ConnectionPool } from '../../network/connection-pool.ts';

export const MAX_SMALL_FILE_BYTES = 1024 ** 2;

/** A file's size is unknown when it is requested, so it is expected to be small after this many small ones in a row. */
const SMALL_FILES_BEFORE_SHARING = 8;
/** After this long without a small file, the next request is probably not from the same list. */
const SMALL_FILE_MEMORY_MS = 10_000;
const MAX_PROFILES = 1000;

export class ServerProfile {
  /** `optional` is assumed until the server shows that it speaks only one of the two versions. */
  http2: 'optional' | 'required' | 'unavailable' = 'optional';
  /** False once a connection that was opened for sharing could carry only one request at a time. */
  canMultiplex = true;
  #smallFileCount = 0;
  #lastSmallFileAt = 0;

  get expectsSmallFiles(): boolean {
    return this.#recentSmallFiles >= SMALL_FILES_BEFORE_SHARING;
  }

  get #recentSmallFiles(): number {
    return performance.now() - this.#lastSmallFileAt < SMALL_FILE_MEMORY_MS ? this.#smallFileCount : 0;
  }

  countSmallFile(): void {
    this.#smallFileCount = this.#recentSmallFiles + 1;
    this.#lastSmallFileAt = performance.now();
  }

  forgetSmallFiles(): void {
    this.#smallFileCount = 0;
  }
}

/** Each engine has one pool, and its own profiles. */
const profilesByPool = new WeakMap<ConnectionPool, Map<string, ServerProfile>>();

export function profileOf(pool: ConnectionPool, { origin }: URL): ServerProfile {
  const profiles = profilesByPool.get(pool) ?? new BoundedMap<string, ServerProfile>(MAX_PROFILES);
  profilesByPool.set(pool, profiles);
  const profile = profiles.get(origin) ?? new ServerProfile();
  profiles.set(origin, profile);
  return profile;
}
