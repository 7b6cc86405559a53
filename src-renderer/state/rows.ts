import type { Download } from '../../src-shared/contract/download.ts';
import type { Changes } from '../../src-shared/contract/events.ts';
import type { ListRow, RowsPage, RowsQuery } from '../../src-shared/contract/history.ts';
import type { Query } from '../../src-shared/contract/query.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';
import { rowRangeAround, type RowRange } from '../list/geometry.ts';
import type { Feed } from './feed.ts';
import { patchRows } from './patches.ts';
import { pluck, type ReadableSignal } from './signals.ts';
import type { View } from './view.ts';

/** A batch this small is open at first, since its rows take little room and say more than its total. */
const SMALL_BATCH = 5;
/** Few enough that the engine is free for other commands between two calls. */
const ROWS_PER_CALL = 2000;

export interface LoadedPage extends RowsPage {
  query: Query;
  offset: number;
}

/** Tells a row from every other. For a download or a batch, it is the id. */
export function keyOf(row: ListRow): string {
  if (row.type === 'day') return `day-${row.start}`;
  return row.type === 'batch' ? row.batch.id : row.download.id;
}

export const downloadsIn = (rows: ListRow[]): Download[] =>
  rows.flatMap((row) => (row.type === 'download' ? [row.download] : []));

/** The part of the list that is on screen, kept up to date. */
export interface Rows {
  page: ReadableSignal<LoadedPage | null>;
  /** While true, rows change in place but keep their order, so that none moves from under the pointer. */
  pointerActive: WritableSignal<boolean>;
  /** The ids of the downloads that stay in this view whatever their state, until the user leaves it. */
  pinned: ReadableSignal<ReadonlySet<string>>;
  /** Pins those of `ids` that are loaded, or all that are, before an action takes them out of the view's states. */
  pin(ids?: string[]): void;
  setOpen(batchId: string, isOpen: boolean): void;
  patch(changes: Changes): void;
  /** Says which rows are on screen, from `first` up to but not including `end`. */
  setVisibleRange(first: number, end: number): void;
  /** Synchronous if the rows are loaded, so that quick key presses are handled in order. */
  at(range: RowRange): ListRow[] | Promise<ListRow[]>;
  /** The row with this key and its index, if it is in the view and not inside a closed batch. */
  locate(key: string): Promise<{ row: ListRow; index: number } | undefined>;
}

export function createRows(engine: Engine, feed: Feed, view: View): Rows {
  const page = Signal.writable<LoadedPage | null>(null);
  const pointerActive = Signal.writable(false);
  const wanted = Signal.writable(rowRangeAround(0, 0));
  const pinned = Signal.writable<ReadonlySet<string>>(new Set());
  /** The batches that the user has opened or closed in this view. */
  const toggled = Signal.writable<ReadonlyMap<string, boolean>>(new Map());

  function rowsQuery(): RowsQuery {
    const { place, search } = view.choice.value;
    const batchesSetTo = (isOpen: boolean): string[] =>
      [...toggled.value.keys()].filter((id) => toggled.value.get(id) === isOpen);
    return {
      ...view.query.value,
      openUpTo: search || place === 'active' ? Number.MAX_SAFE_INTEGER : SMALL_BATCH,
      opened: batchesSetTo(true),
      closed: batchesSetTo(false),
      ...(pinned.value.size > 0 && { inAnyState: [...pinned.value] }),
      ...(place === 'finished' && { daysIn: new Intl.DateTimeFormat().resolvedOptions().timeZone }),
    };
  }
  const fetchRows = (range: RowRange): Promise<RowsPage> =>
    engine.call('queryRows', { ...rowsQuery(), ...range });

  const deferredRefresh = feed.stale
    .filter(() => pointerActive.value)
    .buffer(pointerActive.filter((now) => !now))
    .filter((changes) => changes.length > 0);
  const refresh = Signal.merge(
    feed.stale.filter(() => !pointerActive.value),
    deferredRefresh,
    pluck(engine.events, 'removed'),
    toggled.skip(1),
  );

  view.query
    .switchMap((query) => {
      wanted.set({ ...wanted.value, offset: 0 });
      pinned.set(new Set());
      toggled.set(new Map());
      return feed.follow(Signal.merge(wanted, refresh), async () => {
        const range = wanted.value;
        return { ...(await fetchRows(range)), query, offset: range.offset };
      });
    })
    .subscribe((loaded) => page.set(loaded));

  function patch(changes: Changes): void {
    if (!page.value) return;
    const rows = patchRows(page.value.rows, changes);
    if (rows !== page.value.rows) page.set({ ...page.value, rows });
  }
  engine.events.subscribe(patch);

  async function fetchInParts({ offset, count }: RowRange): Promise<ListRow[]> {
    const parts: ListRow[][] = [];
    for (let done = 0; done < count; done += ROWS_PER_CALL)
      parts.push(
        (await fetchRows({ offset: offset + done, count: Math.min(ROWS_PER_CALL, count - done) })).rows,
      );
    return parts.flat();
  }

  return {
    page,
    patch,
    pointerActive,
    pinned,
    pin(ids) {
      if (!view.query.value.states) return;
      const loaded = new Set(downloadsIn(page.value?.rows ?? []).map(({ id }) => id));
      pinned.set(new Set([...pinned.value, ...(ids?.filter((id) => loaded.has(id)) ?? loaded)]));
    },
    setOpen: (batchId, isOpen) => toggled.set(new Map(toggled.value).set(batchId, isOpen)),
    setVisibleRange(first, end) {
      const range = rowRangeAround(first, end);
      if (range.offset !== wanted.value.offset || range.count > wanted.value.count) wanted.set(range);
    },
    at(range) {
      const start = range.offset - (page.value?.offset ?? 0);
      const loaded = start >= 0 ? page.value?.rows.slice(start, start + range.count) : undefined;
      return loaded?.length === range.count ? loaded : fetchInParts(range);
    },
    async locate(key) {
      // The row is usually new, and so near the top. A small first call finds it there.
      let range = rowRangeAround(0, 0);
      for (;;) {
        const { rows, total } = await fetchRows(range);
        const row = rows.find((each) => keyOf(each) === key);
        if (row) return { row, index: range.offset + rows.indexOf(row) };
        range = { offset: range.offset + range.count, count: ROWS_PER_CALL };
        if (range.offset >= total) return undefined;
      }
    },
  };
}
