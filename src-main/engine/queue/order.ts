// Reorders the queue. A download's position is a fraction, so a move can fit between two others without renumbering.
import type { Storage } from './jobs.ts';

/** The smallest gap between positions. It is well above a double's precision at any position that a list can reach. */
const MIN_STEP = 2 ** -20;

function place({ repository }: Storage, ids: readonly string[], after: number, step: number): void {
  ids.forEach((id, index) =>
    repository.change(repository.entry(id), { position: after + step * (index + 1) }),
  );
}

export function moveToFront(storage: Storage, ids: readonly string[]): void {
  if (ids.length === 0) return;
  storage.store.flushPending();
  place(storage, ids, Math.floor(storage.store.find.firstPosition()) - ids.length - 1, 1);
}

export function moveToBack(storage: Storage, ids: readonly string[]): void {
  storage.store.flushPending();
  place(storage, ids, Math.ceil(storage.store.find.lastPosition()), 1);
}

/** The first download at or after the download `id` that is not about to be moved, or null if there is none. */
export function firstStaying({ store, repository }: Storage, id: string, movingIds: string[]): string | null {
  const { position } = repository.listedEntry(id);
  const moving = new Set(movingIds);
  if (!moving.has(id)) return id;
  store.flushPending();
  return store.find.from(position, moving.size + 1).find((other) => !moving.has(other)) ?? null;
}

/** Moves the downloads, in the given order, to just before the download `anchor`, which must not be one of them. */
export function moveBefore(storage: Storage, ids: readonly string[], anchor: string): void {
  const { store, repository } = storage;
  const moving = new Set(ids);
  store.flushPending();
  const staying = (position: number, count: number): string[] =>
    store.find.from(position, count + ids.length).filter((id) => !moving.has(id));
  const upper = repository.entry(anchor).position;
  const lower = store.find.positionBefore(upper) ?? upper - ids.length - 1;

  // If the gap is too narrow, the downloads after it are renumbered too, twice as many in each round, until all fit.
  for (let count = 1; ; count *= 2) {
    const behind = staying(upper, count + 1);
    const spread = [...ids, ...behind.slice(0, count - 1)];
    const bound = behind[count - 1];
    const step = bound === undefined ? 1 : (repository.entry(bound).position - lower) / (spread.length + 1);
    if (step >= MIN_STEP) return place(storage, spread, lower, step);
  }
}
