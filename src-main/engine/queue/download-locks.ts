interface Lock {
  ids: ReadonlySet<string>;
  /** Never rejects. */
  released: Promise<unknown>;
}

/** Lets one command at a time change a download, and keeps the queue from starting that download meanwhile. */
export class DownloadLocks {
  readonly #locks = new Set<Lock>();
  readonly #onRelease: () => void;

  constructor(onRelease: () => void) {
    this.#onRelease = onRelease;
  }

  /** Whether a command holds, or is waiting for, a lock on the download. */
  has(id: string): boolean {
    return [...this.#locks].some(({ ids }) => ids.has(id));
  }

  /** Runs `work` once all earlier work on any of these downloads has ended. */
  withLock<Result>(ids: readonly string[], work: () => Result | Promise<Result>): Promise<Result> {
    const earlier = [...this.#locks].filter((lock) => ids.some((id) => lock.ids.has(id)));
    const result = Promise.all(earlier.map(({ released }) => released))
      .then(work)
      .finally(() => {
        this.#locks.delete(lock);
        this.#onRelease();
      });
    const lock: Lock = { ids: new Set(ids), released: result.catch(() => undefined) };
    this.#locks.add(lock);
    return result;
  }

  /** Resolves once every lock that exists now has been released. */
  async released(): Promise<void> {
    await Promise.all([...this.#locks].map(({ released }) => released));
  }
}
