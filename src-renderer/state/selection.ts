import type { Download } from '../../src-shared/contract/download.ts';
import type { Batch, ListRow } from '../../src-shared/contract/history.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';
import type { Feed } from './feed.ts';
import { patchBatches, patchDownloads } from './patches.ts';
import { downloadsIn, keyOf, type Rows } from './rows.ts';
import { pluck, type ReadableSignal } from './signals.ts';
import { NOTHING, type Target } from './target.ts';
import { statesIn, type View } from './view.ts';

/**
 * For a larger selection only the ids are kept, because fetching its downloads after each change would be too
 * slow.
 */
const MAX_LOOKED_UP = 500;

interface RowPosition {
  key: string;
  index: number;
}

/** `extend` selects from the anchor to the row, and `pass` moves only the cursor. */
export type SelectionMode = 'only' | 'toggle' | 'extend' | 'pass';

export interface Selection {
  target: ReadableSignal<Target>;
  /** True after Select all, when the downloads of every batch are among the target's ids. */
  isWholeView: ReadableSignal<boolean>;
  /** The row that the keyboard is on. */
  cursor: ReadableSignal<RowPosition | null>;
  /** Rows that the user went to, which the list should bring into view. */
  visited: Signal<number>;
  pick(index: number, mode: SelectionMode): Promise<void>;
  /** Moves the cursor to a download or a batch anywhere in the view. With `pass`, the selection is unchanged. */
  find(id: string, mode: SelectionMode): Promise<void>;
  selectAll(): Promise<void>;
  clear(): void;
}

const without = (ids: ReadonlySet<string>, unwanted: ReadonlySet<string>): Set<string> =>
  new Set([...ids].filter((id) => !unwanted.has(id)));

const batchesIn = (rows: ListRow[]): Batch[] =>
  rows.flatMap((row) => (row.type === 'batch' ? [row.batch] : []));

export function createSelection(engine: Engine, feed: Feed, view: View, rows: Rows): Selection {
  const target = Signal.writable(NOTHING);
  const isWholeView = Signal.writable(false);
  const cursor = Signal.writable<RowPosition | null>(null);
  const visited = Signal.writable(0);
  const chosen = Signal.writable<ReadonlySet<string>>(new Set());
  let anchor: RowPosition | null = null;

  /** A download that has left the view leaves the selection, so that no key acts on what cannot be seen. */
  function keepVisible(downloads: Download[]): void {
    const { ids, batches } = target.value;
    const shown = statesIn(view.choice.value.place);
    const gone = downloads.filter(
      ({ id, status }) => !shown.includes(status.state) && !rows.pinned.value.has(id),
    );
    if (gone.length === 0) return target.set({ ids, downloads, batches });
    const left = new Set(gone.map(({ id }) => id));
    target.set({ ids: without(ids, left), downloads: downloads.filter(({ id }) => !left.has(id)), batches });
  }

  function select(ids: ReadonlySet<string>, batches: Batch[] = []): void {
    const loaded = [...target.value.downloads, ...downloadsIn(rows.page.value?.rows ?? [])];
    const known = new Map(loaded.filter(({ id }) => ids.has(id)).map((download) => [download.id, download]));
    target.set({ ids, downloads: [...known.values()], batches });
    chosen.set(ids);
  }

  function selectRows(span: ListRow[]): void {
    isWholeView.set(false);
    select(new Set(downloadsIn(span).map(({ id }) => id)), batchesIn(span));
  }

  function toggle(row: ListRow): void {
    const { ids, batches } = target.value;
    const key = keyOf(row);
    if (row.type === 'download')
      return select(ids.has(key) ? without(ids, new Set([key])) : new Set([...ids, key]), batches);
    // After Select all, the batch's downloads cannot be told from the other ids.
    if (isWholeView.value) return selectRows([row]);
    const others = batches.filter(({ id }) => id !== key);
    select(ids, others.length < batches.length ? others : [...batches, ...batchesIn([row])]);
  }

  async function lookUp(): Promise<Download[]> {
    const { ids } = target.value;
    if (ids.size === 0 || ids.size > MAX_LOOKED_UP) return [];
    // The call fails if a selected download has just been removed. The `removed` event will then update the
    // selection.
    return engine.call('lookUp', { ids: [...ids] }).catch(() => []);
  }

  chosen
    .switchMap(() => feed.follow(feed.stale.startWith(null), lookUp))
    .subscribe((downloads) => {
      if (downloads.length === target.value.ids.size && downloads.length > 0) keepVisible(downloads);
      // The lookup may have found that a file is missing, so update the rows too.
      rows.patch({ patches: downloads });
    });
  engine.events.subscribe((changes) => {
    const batches = patchBatches(target.value.batches, changes);
    if (batches !== target.value.batches) target.set({ ...target.value, batches });
    const downloads = patchDownloads(target.value.downloads, changes);
    if (downloads !== target.value.downloads) keepVisible(downloads);
  });
  pluck(engine.events, 'removed').subscribe((removed) => {
    const ids = without(target.value.ids, new Set(removed));
    if (ids.size === 0) isWholeView.set(false);
    select(ids, target.value.batches);
  });

  view.query.subscribe(() => {
    selectRows([]);
    anchor = null;
    cursor.set(null);
  });
  rows.page.subscribe((page) => {
    if (!page) return;
    const moved = (position: RowPosition | null): RowPosition | null => {
      const found = page.rows.findIndex((row) => keyOf(row) === position?.key);
      return position && found >= 0 ? { key: position.key, index: page.offset + found } : position;
    };
    anchor = moved(anchor);
    cursor.set(moved(cursor.value));

    // That a batch has left the view is known only where the whole list is loaded.
    if (page.rows.length < page.total) return;
    const batches = target.value.batches.filter(({ id }) => page.rows.some((row) => keyOf(row) === id));
    if (batches.length < target.value.batches.length) target.set({ ...target.value, batches });
  });

  function moveTo(row: ListRow, index: number, mode: SelectionMode, span = [row]): void {
    const position = { key: keyOf(row), index };
    if (mode === 'toggle') toggle(row);
    else if (mode !== 'pass') selectRows(span);
    if (mode === 'only' || mode === 'toggle' || !anchor) anchor = position;
    cursor.set(position);
    visited.set(index);
  }

  async function pick(index: number, mode: SelectionMode): Promise<void> {
    const from = mode === 'extend' ? (anchor?.index ?? index) : index;
    const offset = Math.min(from, index);
    const rowsOrPromise = rows.at({ offset, count: Math.abs(index - from) + 1 });
    const span = Array.isArray(rowsOrPromise) ? rowsOrPromise : await rowsOrPromise;
    const row = span[index - offset];
    if (!row) return;
    if (row.type !== 'day') return moveTo(row, index, mode, span);
    // A heading cannot be selected, so the cursor goes on in the direction that it was moving in.
    const goesUp = index > 0 && index < (cursor.value?.index ?? 0);
    await pick(goesUp ? index - 1 : index + 1, mode);
    if (index === 0) visited.set(0);
  }

  return {
    target,
    isWholeView,
    cursor,
    visited: visited.skip(1),
    pick,
    async find(id, mode) {
      const found = await rows.locate(id);
      if (found) moveTo(found.row, found.index, mode);
    },
    async selectAll() {
      select(
        new Set(await engine.call('queryIds', { ...view.query.value, inAnyState: [...rows.pinned.value] })),
      );
      isWholeView.set(true);
    },
    clear: () => selectRows([]),
  };
}
