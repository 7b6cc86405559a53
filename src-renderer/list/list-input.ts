// Performs the list's keyboard and pointer actions.
import { Signal } from '../../src-shared/signal/index.ts';
import type { App } from '../state/app.ts';
import { remediesFor, type Action } from '../state/available-actions.ts';
import { onlyOne } from '../state/selection.ts';
import type { Intent } from './list-keys.ts';

/** A pointer that has been still for this long is taken to be idle, not about to click a row. */
const POINTER_IDLE_MS = 700;

/** Dragging and Alt with an arrow make sense only where the list shows the queue's order. */
const showsQueue = ({ view }: App): boolean => view.choice.value.order.sort === 'queue';

function runFirst({ actions, offered, selection }: App, wanted: readonly Action[]): void {
  const action = wanted.find((each) => offered.value.has(each));
  if (action) actions.run(action, selection.target.value);
}

/** Moves the selection to stand before the first unselected row from `index` on. */
export async function moveSelectionTo({ engine, rows, selection }: App, index: number): Promise<void> {
  const { ids } = selection.target.value;
  const following = await rows.idsAt({ offset: index, count: ids.size + 1 });
  await engine.call('move', { ids: [...ids], before: following.find((id) => !ids.has(id)) ?? null });
}

async function reorder(app: App, step: -1 | 1): Promise<void> {
  const { engine, view, selection } = app;
  const { ids } = selection.target.value;
  const cursor = selection.cursor.value;
  if (!showsQueue(app) || !cursor || ids.size === 0) return;
  // Ask the engine for the order, because the loaded rows lag behind while the key is held down.
  const order = await engine.call('queryIds', view.query.value);
  const others = order.filter((id) => !ids.has(id));
  const place = order.findIndex((id) => ids.has(id));
  await engine.call('move', {
    ids: order.filter((id) => ids.has(id)),
    before: others[Math.max(0, place + step)] ?? null,
  });
  await selection.find(cursor.id, 'pass');
}

export async function performIntent(app: App, intent: Intent): Promise<void> {
  switch (intent.to) {
    case 'pick':
      return app.selection.pick(intent.index, intent.mode);
    case 'run':
      return runFirst(app, intent.actions);
    case 'reorder':
      return reorder(app, intent.step);
    case 'clear':
      return app.selection.clear();
    case 'open': {
      const one = onlyOne(app.selection.target.value);
      app.detailsShown.set(true);
      return runFirst(app, [...(one ? remediesFor(one) : []), 'open', 'retry']);
    }
  }
}

/** True while the pointer moves over `element`, until it rests, leaves or clicks. */
export function pointerActivity(element: HTMLElement): Signal<boolean> {
  const on = (type: string): Signal<Event> => Signal.fromEvent<Event>(element, type);
  const moves = on('pointermove');
  const ends = Signal.merge(
    moves.debounce(POINTER_IDLE_MS),
    on('pointerleave'),
    on('click'),
    on('keydown'),
    on('drop'),
  );
  return Signal.merge(
    moves.map(() => true),
    ends.map(() => false),
  );
}
