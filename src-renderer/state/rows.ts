import type { DownloadPatch } from '../../src-shared/contract/events.ts';
import type { Page, Query } from '../../src-shared/contract/query.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';
import { stretchAround, type Stretch } from '../list/geometry.ts';
import type { Feed } from './feed.ts';
import { applyPatches } from './patches.ts';
import { pluck, type Held } from './signals.ts';
import type { View } from './view.ts';

export interface LoadedPage extends Page {
  query: Query;
  offset: number;
}

/** The part of the list that is on screen, kept up to date. */
export interface Rows {
  page: Held<LoadedPage | null>;
  /** While true, rows change in place but keep their order, so that none moves from under the pointer. */
  aiming: WritableSignal<boolean>;
  patch(patches: DownloadPatch[]): void;
  /** Says which rows are on screen, from `first` up to but not including `end`. */
  lookAt(first: number, end: number): void;
  /** At once if they are loaded, so that keys pressed in quick succession keep their order. */
  idsAt(stretch: Stretch): string[] | Promise<string[]>;
  /** -1 if the view does not hold it. */
  indexOf(id: string): Promise<number>;
}

export function createRows(engine: Engine, feed: Feed, view: View): Rows {
  const page = Signal.writable<LoadedPage | null>(null);
  const aiming = Signal.writable(false);
  const wanted = Signal.writable(stretchAround(0, 0));

  const heldBack = feed.stale
    .filter(() => aiming.value)
    .buffer(aiming.filter((now) => !now))
    .filter((changes) => changes.length > 0);
  const due = Signal.merge(
    feed.stale.filter(() => !aiming.value),
    heldBack,
    pluck(engine.events, 'removed'),
  );

  view.query
    .switchMap((query) => {
      wanted.set({ ...wanted.value, offset: 0 });
      return feed.follow(Signal.merge(wanted, due), async () => {
        const stretch = wanted.value;
        return { ...(await engine.call('query', { ...query, ...stretch })), query, offset: stretch.offset };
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
    aiming,
    lookAt(first, end) {
      const stretch = stretchAround(first, end);
      if (stretch.offset !== wanted.value.offset || stretch.count > wanted.value.count) wanted.set(stretch);
    },
    idsAt({ offset, count }) {
      const start = offset - (page.value?.offset ?? 0);
      const loaded = start >= 0 ? page.value?.downloads.slice(start, start + count) : undefined;
      if (loaded?.length === count) return loaded.map(({ id }) => id);
      return engine.call('queryIds', { ...view.query.value, offset, count });
    },
    async indexOf(id) {
      // What is looked for is most often new, and so near the top.
      const nearTop = await engine.call('queryIds', { ...view.query.value, ...stretchAround(0, 0) });
      return (nearTop.includes(id) ? nearTop : await engine.call('queryIds', view.query.value)).indexOf(id);
    },
  };
}
