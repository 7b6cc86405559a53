import type { Download } from '../../src-shared/contract/download.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';
import type { Feed } from './feed.ts';
import { applyPatches } from './patches.ts';
import type { Rows } from './rows.ts';
import { pluck, type ReadableSignal } from './signals.ts';
import { statesIn, type View } from './view.ts';

/**
 * For a larger selection only the ids are kept, because fetching its downloads after each change would be too
 * slow.
 */
const MAX_LOOKED_UP = 500;

/** The downloads that an action applies to. For a large selection, `downloads` may cover only some of `ids`. */
export interface Target {
  ids: ReadonlySet<string>;
  downloads: Download[];
}

export const targetOf = (download: Download): Target => ({
  ids: new Set([download.id]),
  downloads: [download],
});
export const onlyOne = ({ ids, downloads }: Target): Download | undefined =>
  ids.size === 1 ? downloads[0] : undefined;

interface RowPosition {
  id: string;
  index: number;
}

/** `extend` selects from the anchor to the row, and `pass` moves only the cursor. */
export type SelectionMode = 'only' | 'toggle' | 'extend' | 'pass';

export interface Selection {
  target: ReadableSignal<Target>;
  /** The row that the keyboard is on. */
  cursor: ReadableSignal<RowPosition | null>;
  /** Rows that the user went to, which the list should bring into view. */
  visited: Signal<number>;
  pick(index: number, mode: SelectionMode): Promise<void>;
  /** Moves the cursor to a download anywhere in the view. With `pass`, the selection is unchanged. */
  find(id: string, mode: SelectionMode): Promise<void>;
  selectAll(): Promise<void>;
  clear(): void;
}

export function createSelection(engine: Engine, feed: Feed, view: View, rows: Rows): Selection {
  const target = Signal.writable<Target>({ ids: new Set(), downloads: [] });
  const cursor = Signal.writable<RowPosition | null>(null);
  const visited = Signal.writable(0);
  const chosen = Signal.writable<ReadonlySet<string>>(new Set());
  let anchor: RowPosition | null = null;

  /** A download that has left the view leaves the selection, so that no key acts on what cannot be seen. */
  function keepVisible(ids: ReadonlySet<string>, downloads: Download[]): void {
    const shown = statesIn(view.choice.value.place);
    const gone = downloads.filter(({ status }) => !shown.includes(status.state));
    if (gone.length === 0) return target.set({ ids, downloads });
    const left = new Set(gone.map(({ id }) => id));
    target.set({ ids: without(ids, left), downloads: downloads.filter(({ id }) => !left.has(id)) });
  }

  function select(ids: ReadonlySet<string>): void {
    const loaded = [...target.value.downloads, ...(rows.page.value?.downloads ?? [])];
    const known = new Map(loaded.filter(({ id }) => ids.has(id)).map((download) => [download.id, download]));
    target.set({ ids, downloads: [...known.values()] });
    chosen.set(ids);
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
      const { ids } = target.value;
      if (downloads.length === ids.size && ids.size > 0) keepVisible(ids, downloads);
      // The lookup may have found that a file is missing, so update the rows too.
      rows.patch(downloads);
    });
  pluck(engine.events, 'patches').subscribe((patches) => {
    const downloads = applyPatches(target.value.downloads, patches);
    if (downloads !== target.value.downloads) keepVisible(target.value.ids, downloads);
  });
  pluck(engine.events, 'removed').subscribe((removed) => select(without(target.value.ids, new Set(removed))));

  view.query.subscribe(() => {
    select(new Set());
    anchor = null;
    cursor.set(null);
  });
  rows.page.subscribe((page) => {
    const moved = (position: RowPosition | null): RowPosition | null => {
      const found = page?.downloads.findIndex(({ id }) => id === position?.id) ?? -1;
      return position && page && found >= 0 ? { id: position.id, index: page.offset + found } : position;
    };
    anchor = moved(anchor);
    cursor.set(moved(cursor.value));
  });

  function moveTo(position: RowPosition, mode: SelectionMode, span = [position.id]): void {
    const { ids } = target.value;
    if (mode === 'toggle')
      select(ids.has(position.id) ? without(ids, new Set(span)) : new Set([...ids, position.id]));
    else if (mode !== 'pass') select(new Set(span));
    if (mode === 'only' || mode === 'toggle' || !anchor) anchor = position;
    cursor.set(position);
    visited.set(position.index);
  }

  return {
    target,
    cursor,
    visited: visited.skip(1),
    async pick(index, mode) {
      const from = mode === 'extend' ? (anchor?.index ?? index) : index;
      const offset = Math.min(from, index);
      const idsOrPromise = rows.idsAt({ offset, count: Math.abs(index - from) + 1 });
      const span = Array.isArray(idsOrPromise) ? idsOrPromise : await idsOrPromise;
      const id = span[index - offset];
      if (id !== undefined) moveTo({ id, index }, mode, span);
    },
    async find(id, mode) {
      const index = await rows.indexOf(id);
      if (index >= 0) moveTo({ id, index }, mode);
    },
    selectAll: async () => select(new Set(await engine.call('queryIds', view.query.value))),
    clear: () => select(new Set()),
  };
}

const without = (ids: ReadonlySet<string>, unwanted: ReadonlySet<string>): Set<string> =>
  new Set([...ids].filter((id) => !unwanted.has(id)));
