/** Lets one command at a time work on a download, and keeps the queue from starting it meanwhile. */
export class DownloadLocks {
  readonly #locks = new Set<{ ids: ReadonlySet<string>; ended: Promise<unknown> }>();
  readonly #onRelease: () => void;

  constructor(onRelease: () => void) {
    this.#onRelease = onRelease;
  }

  has(id: string): boolean {
    for (const { ids } of this.#locks) if (ids.has(id)) return true;
    return false;
  }

  /** Runs `work` after all earlier work on any of these downloads. */
  withLock<Result>(ids: readonly string[], work: () => Result | Promise<Result>): Promise<Result> {
    const earlier = [...this.#locks].filter((hold) => ids.some((id) => hold.ids.has(id)));
    const result = Promise.all(earlier.map(({ ended }) => ended))
      .then(work)
      .finally(() => {
        this.#locks.delete(hold);
        this.#onRelease();
      });
    const hold = { ids: new Set(ids), ended: result.catch(() => undefined) };
    this.#locks.add(hold);
    return result;
  }

  async released(): Promise<void> {
    await Promise.all([...this.#locks].map(({ ended }) => ended));
  }
}
