// Moves the selection within the queue, by dragging or by key.
import type { App } from '../state/app.ts';
import { keyOf } from '../state/rows.ts';
import { isEmpty } from '../state/target.ts';

interface Move {
  /** The selected downloads, and the rest of the view, each in the queue's order. */
  moved: string[];
  others: string[];
  /** How many of the others stand before the first that is moved. */
  place: number;
}

/** Asks the engine for the order, because the loaded rows lag behind while a key is held down. */
async function beginMove({ engine, actions, selection, view }: App): Promise<Move> {
  const ids = new Set(await actions.idsFor('move-first', selection.target.value));
  const order = await engine.call('queryIds', view.query.value);
  return {
    moved: order.filter((id) => ids.has(id)),
    others: order.filter((id) => !ids.has(id)),
    place: order.findIndex((id) => ids.has(id)),
  };
}

const idsInBatch = ({ engine, view }: App, batch: string): Promise<string[]> =>
  engine.call('queryIds', { ...view.query.value, batch });

/** Moves the selection to stand before the first unselected row from `index` on. */
export async function moveSelectionTo(app: App, index: number): Promise<void> {
  const { ids, batches } = app.selection.target.value;
  const following = await app.rows.at({ offset: index, count: ids.size + batches.length + 1 });
  const next = following.find((row) => !ids.has(keyOf(row)) && !batches.some(({ id }) => id === keyOf(row)));
  const { moved } = await beginMove(app);
  const [before = null] =
    next?.type === 'batch' ? await idsInBatch(app, next.batch.id) : next ? [keyOf(next)] : [];
  if (before === null || !moved.includes(before)) await app.engine.call('move', { ids: moved, before });
}

/** Moves the selection past its neighbour. Another batch is passed as a whole, since it is one row. */
export async function moveSelectionBy(app: App, step: -1 | 1): Promise<void> {
  const { engine, selection, view } = app;
  const cursor = selection.cursor.value;
  if (view.choice.value.order.sort !== 'queue' || !cursor || isEmpty(selection.target.value)) return;
  const { moved, others, place } = await beginMove(app);
  const neighbourId = others[step < 0 ? place - 1 : place];
  if (!moved[0] || !neighbourId) return;

  const [first, neighbour] = await engine.call('lookUp', { ids: [moved[0], neighbourId] });
  const otherBatch = neighbour?.batch !== first?.batch && neighbour?.batch;
  const passed = otherBatch ? await idsInBatch(app, otherBatch) : [neighbourId];
  const before = step < 0 ? passed[0] : others[others.indexOf(passed.at(-1) ?? neighbourId) + 1];
  await engine.call('move', { ids: moved, before: before ?? null });
  await selection.find(cursor.key, 'pass');
}
