import type { DownloadPatch } from '../../src-shared/contract/events.ts';
import type { Page, Query } from '../../src-shared/contract/query.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';
import { rowRangeAround, type RowRange } from '../list/geometry.ts';
import type { Feed } from './feed.ts';
import { applyPatches } from './patches.ts';
import { pluck, type ReadableSignal } from './signals.ts';
import type { View } from './view.ts';

export interface LoadedPage extends Page {
  query: Query;
  offset: number;
}

/** The part of the list that is on screen, kept up to date. */
export interface Rows {
  page: ReadableSignal<LoadedPage | null>;
  /** While true, rows change in place but keep their order, so that none moves from under the pointer. */
  pointerActive: WritableSignal<boolean>;
  patch(patches: DownloadPatch[]): void;
  /** Says which rows are on screen, from `first` up to but not including `end`. */
  setVisibleRange(first: number, end: number): void;
  /** The ids in a range. Synchronous if the rows are loaded, so that quick key presses are handled in order. */
  idsAt(range: RowRange): string[] | Promise<string[]>;
  /** The download's index in the current view, or -1. */
  indexOf(id: string): Promise<number>;
}

export function createRows(engine: Engine, feed: Feed, view: View): Rows {
  const page = Signal.writable<LoadedPage | null>(null);
  const pointerActive = Signal.writable(false);
  const wanted = Signal.writable(rowRangeAround(0, 0));

  const deferredRefresh = feed.stale
    .filter(() => pointerActive.value)
    .buffer(pointerActive.filter((now) => !now))
    .filter((changes) => changes.length > 0);
  const refresh = Signal.merge(
    feed.stale.filter(() => !pointerActive.value),
    deferredRefresh,
    pluck(engine.events, 'removed'),
  );

  view.query
    .switchMap((query) => {
      wanted.set({ ...wanted.value, offset: 0 });
      return feed.follow(Signal.merge(wanted, refresh), async () => {
        const range = wanted.value;
        return { ...(await engine.call('query', { ...query, ...range })), query, offset: range.offset };
      });
    })
    .subscribe((loaded) => page.set(loaded));

  function patch(patches: DownloadPatch[]): void {
    if (!page.value) return;
    const downloads = applyPatches(page.value.downloads, patches);
    if (downloads !== page.value.downloads) page.set({ ...page.value, downloads });
  }
  pluck(engine.events, 'patches').subscribe(patch);

  return {
    page,
    patch,
    pointerActive,
    setVisibleRange(first, end) {
      const range = rowRangeAround(first, end);
      if (range.offset !== wanted.value.offset || range.count > wanted.value.count) wanted.set(range);
    },
    idsAt({ offset, count }) {
      const start = offset - (page.value?.offset ?? 0);
      const loaded = start >= 0 ? page.value?.downloads.slice(start, start + count) : undefined;
      if (loaded?.length === count) return loaded.map(({ id }) => id);
      return engine.call('queryIds', { ...view.query.value, offset, count });
    },
    async indexOf(id) {
      // The download is usually new, and so near the top. Try there before fetching every id.
      const nearTop = await engine.call('queryIds', { ...view.query.value, ...rowRangeAround(0, 0) });
      return (nearTop.includes(id) ? nearTop : await engine.call('queryIds', view.query.value)).indexOf(id);
    },
  };
}
