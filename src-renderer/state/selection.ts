import type { Download } from '../../src-shared/contract/download.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';
import type { Feed } from './feed.ts';
import { applyPatches } from './patches.ts';
import type { Rows } from './rows.ts';
import { pluck, type Held } from './signals.ts';
import { statesIn, type View } from './view.ts';

/** A larger selection is known only by its ids: looking it up after each change would cost more than it tells. */
const MOST_LOOKED_UP = 500;

/** What an action is aimed at. `downloads` may hold fewer than `ids`. */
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

interface Spot {
  id: string;
  index: number;
}

/** `extend` selects from the anchor to the row, and `pass` moves only the cursor. */
export type Manner = 'only' | 'toggle' | 'extend' | 'pass';

export interface Selection {
  target: Held<Target>;
  /** The row that the keyboard is on. */
  cursor: Held<Spot | null>;
  /** Rows that the user went to, which the list should bring into view. */
  visited: Signal<number>;
  pick(index: number, manner: Manner): Promise<void>;
  /** Goes to a download wherever it is in the view, and leaves the selection be if `manner` is `pass`. */
  find(id: string, manner: Manner): Promise<void>;
  selectAll(): Promise<void>;
  clear(): void;
}

export function createSelection(engine: Engine, feed: Feed, view: View, rows: Rows): Selection {
  const target = Signal.writable<Target>({ ids: new Set(), downloads: [] });
  const cursor = Signal.writable<Spot | null>(null);
  const visited = Signal.writable(0);
  const chosen = Signal.writable<ReadonlySet<string>>(new Set());
  let anchor: Spot | null = null;

  /** A download that has left the view leaves the selection, so that no key acts on what cannot be seen. */
  function settle(ids: ReadonlySet<string>, downloads: Download[]): void {
    const shown = statesIn(view.choice.value.place);
    const gone = downloads.filter(({ status }) => !shown.includes(status.state));
    if (gone.length === 0) return target.set({ ids, downloads });
    const left = new Set(gone.map(({ id }) => id));
    target.set({ ids: without(ids, left), downloads: downloads.filter(({ id }) => !left.has(id)) });
  }

  function select(ids: ReadonlySet<string>): void {
    const atHand = [...target.value.downloads, ...(rows.page.value?.downloads ?? [])];
    const known = new Map(atHand.filter(({ id }) => ids.has(id)).map((download) => [download.id, download]));
    target.set({ ids, downloads: [...known.values()] });
    chosen.set(ids);
  }

  async function lookUp(): Promise<Download[]> {
    const { ids } = target.value;
    if (ids.size === 0 || ids.size > MOST_LOOKED_UP) return [];
    // It is refused if one of them has just been removed, and the event that says so is on its way.
    return engine.call('lookUp', { ids: [...ids] }).catch(() => []);
  }

  chosen
    .switchMap(() => feed.follow(feed.stale.startWith(null), lookUp))
    .subscribe((downloads) => {
      const { ids } = target.value;
      if (downloads.length === ids.size && ids.size > 0) settle(ids, downloads);
      // It may be news that a file is missing.
      rows.patch(downloads);
    });
  pluck(engine.events, 'patches').subscribe((patches) => {
    const downloads = applyPatches(target.value.downloads, patches);
    if (downloads !== target.value.downloads) settle(target.value.ids, downloads);
  });
  pluck(engine.events, 'removed').subscribe((removed) => select(without(target.value.ids, new Set(removed))));

  view.query.subscribe(() => {
    select(new Set());
    cursor.set((anchor = null));
  });
  rows.page.subscribe((page) => {
    const moved = (spot: Spot | null): Spot | null => {
      const found = page?.downloads.findIndex(({ id }) => id === spot?.id) ?? -1;
      return spot && page && found >= 0 ? { id: spot.id, index: page.offset + found } : spot;
    };
    anchor = moved(anchor);
    cursor.set(moved(cursor.value));
  });

  function moveTo(spot: Spot, manner: Manner, span = [spot.id]): void {
    const { ids } = target.value;
    if (manner === 'toggle')
      select(ids.has(spot.id) ? without(ids, new Set(span)) : new Set([...ids, spot.id]));
    else if (manner !== 'pass') select(new Set(span));
    if (manner === 'only' || manner === 'toggle' || !anchor) anchor = spot;
    cursor.set(spot);
    visited.set(spot.index);
  }

  return {
    target,
    cursor,
    visited: visited.skip(1),
    async pick(index, manner) {
      const from = manner === 'extend' ? (anchor?.index ?? index) : index;
      const offset = Math.min(from, index);
      const asked = rows.idsAt({ offset, count: Math.abs(index - from) + 1 });
      const span = Array.isArray(asked) ? asked : await asked;
      const id = span[index - offset];
      if (id !== undefined) moveTo({ id, index }, manner, span);
    },
    async find(id, manner) {
      const index = await rows.indexOf(id);
      if (index >= 0) moveTo({ id, index }, manner);
    },
    selectAll: async () => select(new Set(await engine.call('queryIds', view.query.value))),
    clear: () => select(new Set()),
  };
}

const without = (ids: ReadonlySet<string>, unwanted: ReadonlySet<string>): Set<string> =>
  new Set([...ids].filter((id) => !unwanted.has(id)));
