// Places in the queue are fractions, so that a move rewrites only what moved.
import type { Books } from './jobs.ts';

/** Well above the precision of a double at any position that a list can reach. */
const SMALLEST_STEP = 2 ** -20;

function place({ ledger }: Books, ids: readonly string[], after: number, step: number): void {
  ids.forEach((id, index) => ledger.change(ledger.entry(id), { position: after + step * (index + 1) }));
}

export function moveToFront(books: Books, ids: readonly string[]): void {
  if (ids.length === 0) return;
  books.store.catchUp();
  place(books, ids, Math.floor(books.store.find.firstPosition()) - ids.length - 1, 1);
}

export function moveToBack(books: Books, ids: readonly string[]): void {
  books.store.catchUp();
  place(books, ids, Math.ceil(books.store.find.lastPosition()), 1);
}

export function moveBefore(books: Books, ids: readonly string[], anchor: string): void {
  const { store, ledger } = books;
  const moving = new Set(ids);
  store.catchUp();
  // Where the anchor is itself on the move, they gather before the next that stays.
  const staying = (position: number, count: number): string[] =>
    store.find.from(position, count + ids.length).filter((id) => !moving.has(id));
  const [first] = staying(ledger.entry(anchor).position, 1);
  if (first === undefined) return moveToBack(books, ids);
  const upper = ledger.entry(first).position;
  const lower = store.find.positionBefore(upper) ?? upper - ids.length - 1;

  // Where the gap is too narrow, ever more of those behind it are spread out too.
  for (let count = 1; ; count *= 2) {
    const behind = staying(upper, count + 1);
    const spread = [...ids, ...behind.slice(0, count - 1)];
    const bound = behind[count - 1];
    const step = bound === undefined ? 1 : (ledger.entry(bound).position - lower) / (spread.length + 1);
    if (step >= SMALLEST_STEP) return place(books, spread, lower, step);
  }
}
