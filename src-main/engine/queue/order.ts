// Places in the queue are fractions, so that a move rewrites only what moved.
import type { Storage } from './jobs.ts';

/** Well above the precision of a double at any position that a list can reach. */
const SMALLEST_STEP = 2 ** -20;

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

export function moveBefore(storage: Storage, ids: readonly string[], anchor: string): void {
  const { store, repository } = storage;
  const moving = new Set(ids);
  store.flushPending();
  // Where the anchor is itself on the move, they gather before the next that stays.
  const staying = (position: number, count: number): string[] =>
    store.find.from(position, count + ids.length).filter((id) => !moving.has(id));
  const [first] = staying(repository.entry(anchor).position, 1);
  if (first === undefined) return moveToBack(storage, ids);
  const upper = repository.entry(first).position;
  const lower = store.find.positionBefore(upper) ?? upper - ids.length - 1;

  // Where the gap is too narrow, ever more of those behind it are spread out too.
  for (let count = 1; ; count *= 2) {
    const behind = staying(upper, count + 1);
    const spread = [...ids, ...behind.slice(0, count - 1)];
    const bound = behind[count - 1];
    const step = bound === undefined ? 1 : (repository.entry(bound).position - lower) / (spread.length + 1);
    if (step >= SMALLEST_STEP) return place(storage, spread, lower, step);
  }
}
