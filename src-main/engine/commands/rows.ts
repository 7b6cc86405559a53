// The `queryRows` command: a page of the list in which a batch is one row, followed by its downloads if it is open.
import type { ListRow, RowsPage } from '../../../src-shared/contract/history.ts';
import { toBatchId } from '../store/batches.ts';
import type { Clause } from '../store/filters.ts';
import { toId, toRowId } from '../store/ids.ts';
import {
  countSingles,
  matchingBatches,
  matchingDays,
  topLevel,
  type Day,
  type MatchingBatch,
} from '../store/outline.ts';
import { batchView } from './batch-progress.ts';
import type { Argument, Context } from './context.ts';
import { lookUpUnlessRemoved, queryIds } from './queries.ts';

type RowsQuery = Argument<'queryRows'>;

/** A row of the page. A download is only its id, until all of them are read together. */
type PlannedRow = string | Exclude<ListRow, { type: 'download' }>;

/** The numbers of the batches and single downloads in order, at least as far as the page reaches. */
function orderOf(
  context: Context,
  where: Clause,
  batches: MatchingBatch[],
  query: RowsQuery,
  withSingles: boolean,
): number[] {
  const { store, repository, queue } = context;
  const { sort, descending, offset, count } = query;
  if (sort !== 'speed')
    return topLevel(store.sql, where, batches, {
      sort,
      descending,
      count: count === undefined ? -1 : offset + count,
      withSingles,
    });

  // Speeds are not stored. All that is not running ties at zero, and stays in the order in which it was added.
  const speeds = new Map<number, number>();
  for (const { id, progress } of queue.runner.running) {
    const row = repository.entry(id).batch ?? toRowId(id);
    speeds.set(row, (speeds.get(row) ?? 0) + (progress?.speed ?? 0));
  }
  const slowestFirst = topLevel(store.sql, where, batches, {
    sort: 'added',
    descending: false,
    count: -1,
    withSingles,
  });
  slowestFirst.sort((a, b) => (speeds.get(a) ?? 0) - (speeds.get(b) ?? 0));
  return descending ? slowestFirst.reverse() : slowestFirst;
}

/** The days that get a heading, by the index of the top-level row that each precedes. A batch is under its last day. */
function placeHeadings(
  days: Day[],
  batches: MatchingBatch[],
  topLevelCount: number,
  descending: boolean,
): Map<number, Day> {
  const batchEnds = batches.flatMap(({ endedAt }) => endedAt ?? []).sort((a, b) => a - b);
  const headings = new Map<number, Day>();
  // Rows that have not ended sort as the oldest, so the places are counted from the newest.
  let newerRows = 0;
  for (const day of days.toReversed()) {
    let rows = day.singles;
    while ((batchEnds.at(-1) ?? -Infinity) >= day.start) {
      batchEnds.pop();
      rows++;
    }
    if (rows > 0) headings.set(descending ? newerRows : topLevelCount - newerRows - rows, day);
    newerRows += rows;
  }
  return headings;
}

function openBatches(batches: MatchingBatch[], { opened, closed, openUpTo }: RowsQuery): Set<MatchingBatch> {
  const isOpen = ({ id, matching }: MatchingBatch): boolean =>
    matching <= openUpTo ? !closed.includes(toBatchId(id)) : opened.includes(toBatchId(id));
  return new Set(batches.filter(isOpen));
}

function planPage(context: Context, query: RowsQuery): Omit<RowsPage, 'rows'> & { rows: PlannedRow[] } {
  const { sql, listing } = context.store;
  const { sort, daysIn, offset } = query;
  const where = listing.where(query);
  const singles = countSingles(sql, where);
  const batches = matchingBatches(sql, where, sort === 'speed' ? 'added' : sort);
  const batchesById = new Map(batches.map((batch) => [batch.id, batch]));
  const open = openBatches(batches, query);
  const topLevelCount = singles + batches.length;
  const days =
    sort === 'ended' && daysIn !== undefined && topLevelCount > 0 ? matchingDays(sql, where, daysIn) : [];
  const headings = placeHeadings(days, batches, topLevelCount, query.descending);

  const rows: PlannedRow[] = [];
  const end = offset + (query.count ?? Infinity);
  let position = 0;
  const addRow = (row: () => PlannedRow): void => {
    if (position >= offset && position < end) rows.push(row());
    position++;
  };
  const addDownloadsOf = ({ id, matching }: MatchingBatch): void => {
    const skipped = Math.max(0, offset - position);
    const count = Math.min(matching, end - position) - skipped;
    position += matching;
    if (count <= 0) return;
    // Newest first suits the batches, but inside one it would turn the user's list upside down.
    const descending = query.descending && sort !== 'added';
    const members = { ...query, batch: toBatchId(id), descending, offset: skipped, count };
    for (const member of queryIds(context, members)) rows.push(member);
  };
  for (const [index, id] of orderOf(context, where, batches, query, singles > 0).entries()) {
    if (position >= end) break;
    const day = headings.get(index);
    if (day) addRow(() => ({ type: 'day', start: day.start, count: day.count, size: day.size }));
    const batch = batchesById.get(id);
    if (!batch) {
      addRow(() => toId(id));
      continue;
    }
    const { matching, endedAt } = batch;
    const isOpen = open.has(batch);
    addRow(() => ({ type: 'batch', batch: batchView(context, id), matching, isOpen, endedAt }));
    if (isOpen) addDownloadsOf(batch);
  }

  const matchesIn = (some: MatchingBatch[]): number => some.reduce((sum, { matching }) => sum + matching, 0);
  return {
    total: topLevelCount + matchesIn([...open]) + headings.size,
    matching: singles + matchesIn(batches),
    rows,
  };
}

export async function queryRows(context: Context, query: RowsQuery): Promise<RowsPage> {
  const page = planPage(context, query);
  const ids = page.rows.filter((row) => typeof row === 'string');
  const downloads = new Map((await lookUpUnlessRemoved(context, ids)).map((each) => [each.id, each]));
  const rows = page.rows.flatMap((row): ListRow[] => {
    if (typeof row !== 'string') return [row];
    const download = downloads.get(row);
    return download ? [{ type: 'download', download }] : [];
  });
  return { ...page, rows };
}
