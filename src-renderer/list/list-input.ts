// Performs the list's keyboard and pointer actions.
import type { ListRow } from '../../src-shared/contract/history.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { App } from '../state/app.ts';
import { remediesFor, type Action } from '../state/available-actions.ts';
import { keyOf } from '../state/rows.ts';
import { onlyOne } from '../state/target.ts';
import type { Intent } from './list-keys.ts';
import { moveSelectionBy } from './reordering.ts';

/** A pointer that has been still for this long is taken to be idle, not about to click a row. */
const POINTER_IDLE_MS = 700;

function runFirst({ actions, offered, selection }: App, wanted: readonly Action[]): void {
  const action = wanted.find((each) => offered.value.has(each));
  if (action) actions.run(action, selection.target.value);
}

const rowAtCursor = ({ rows, selection }: App): ListRow | undefined =>
  rows.page.value?.rows.find((row) => keyOf(row) === selection.cursor.value?.key);

/** From inside a batch, closing goes to the batch's row first, as in any tree. */
async function fold(app: App, isOpen: boolean): Promise<void> {
  const row = rowAtCursor(app);
  if (row?.type === 'batch') app.rows.setOpen(row.batch.id, isOpen);
  else if (row?.type === 'download' && row.download.batch && !isOpen)
    await app.selection.find(row.download.batch, 'only');
}

function open(app: App): void {
  const row = rowAtCursor(app);
  if (row?.type === 'batch') return app.rows.setOpen(row.batch.id, !row.isOpen);
  const one = onlyOne(app.selection.target.value);
  app.detailsShown.set(true);
  runFirst(app, [...(one ? remediesFor(one) : []), 'open', 'save', 'retry']);
}

export async function performIntent(app: App, intent: Intent): Promise<void> {
  switch (intent.to) {
    case 'pick':
      return app.selection.pick(intent.index, intent.mode);
    case 'run':
      return runFirst(app, intent.actions);
    case 'reorder':
      return moveSelectionBy(app, intent.step);
    case 'fold':
      return fold(app, intent.isOpen);
    case 'clear':
      return app.selection.clear();
    case 'open':
      return open(app);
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
