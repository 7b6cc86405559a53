/** Lets one command at a time work on a download, and keeps the queue from starting it meanwhile. */
export class Holds {
  readonly #holds = new Set<{ ids: ReadonlySet<string>; ended: Promise<unknown> }>();
  readonly #onRelease: () => void;

  constructor(onRelease: () => void) {
    this.#onRelease = onRelease;
  }

  has(id: string): boolean {
    for (const { ids } of this.#holds) if (ids.has(id)) return true;
    return false;
  }

  /** Runs `work` after all earlier work on any of these downloads. */
  during<Result>(ids: readonly string[], work: () => Result | Promise<Result>): Promise<Result> {
    const earlier = [...this.#holds].filter((hold) => ids.some((id) => hold.ids.has(id)));
    const result = Promise.all(earlier.map(({ ended }) => ended))
      .then(work)
      .finally(() => {
        this.#holds.delete(hold);
        this.#onRelease();
      });
    const hold = { ids: new Set(ids), ended: result.catch(() => undefined) };
    this.#holds.add(hold);
    return result;
  }

  async released(): Promise<void> {
    await Promise.all([...this.#holds].map(({ ended }) => ended));
  }
}
