// Commands that read the download list without changing it.
import {
  isHash,
  states as allStates,
  type Details,
  type Download,
  type State,
} from '../../../src-shared/contract/download.ts';
import type { Page, Summary } from '../../../src-shared/contract/query.ts';
import { unknownId, type RepositoryChange } from '../queue/download-repository.ts';
import { inSlices } from '../queue/slices.ts';
import { withoutLogin } from '../store/secrets.ts';
import { queueSecondsLeft } from './batch-progress.ts';
import type { Argument, Context } from './context.ts';
import { MissingFiles } from './missing-files.ts';

/**
 * Sorts by speed, which the database does not store. Active downloads are sorted in memory. All others tie at zero,
 * and stay in the order in which they were added.
 */
function idsBySpeed({ store, queue }: Context, query: Argument<'query'>): string[] {
  const { descending, offset, count = Infinity } = query;
  const speedOf = (id: string): number => queue.runner.findRunning(id)?.progress?.speed ?? 0;
  const isActive = (id: string): boolean => store.get(id)?.state === 'active';
  const exemptIds = query.inAnyState ?? [];
  const activeQuery = {
    ...query,
    states: (query.states ?? allStates).filter((state) => state === 'active'),
    inAnyState: exemptIds.filter(isActive),
  };
  const activeIds = store.listing
    .ids(activeQuery, { sort: 'added', descending, offset: 0 })
    .sort((a, b) => (descending ? speedOf(b) - speedOf(a) : speedOf(a) - speedOf(b)));
  const inactiveQuery = {
    ...query,
    states: (query.states ?? allStates).filter((state) => state !== 'active'),
    inAnyState: exemptIds.filter((id) => !isActive(id)),
  };
  const inactiveIds = (start: number, maxCount: number): string[] =>
    store.listing.ids(inactiveQuery, {
      sort: 'added',
      descending,
      offset: start,
      count: maxCount < Infinity ? maxCount : undefined,
    });
  if (descending) {
    const first = activeIds.slice(offset, offset + count);
    return first.concat(inactiveIds(Math.max(0, offset - activeIds.length), count - first.length));
  }
  const first = inactiveIds(offset, count);
  const start = Math.max(0, offset - store.listing.total(inactiveQuery));
  return first.concat(activeIds.slice(start, start + count - first.length));
}

export function queryIds(context: Context, query: Argument<'query'>): string[] {
  const { sort } = query;
  return sort === 'speed' ? idsBySpeed(context, query) : context.store.listing.ids(query, { ...query, sort });
}

/** The downloads with these ids, with a check of whether each finished file is still on disk. */
export async function lookUpUnlessRemoved({ repository }: Context, ids: string[]): Promise<Download[]> {
  // Downloads that change meanwhile are read again, so that the result is never older than an event that the client
  // has already received.
  const changed = new Set<string | undefined>();
  const listener = ({ entry }: RepositoryChange): unknown => changed.add(entry?.id);
  const missingFiles = new MissingFiles();
  const downloads: Download[] = [];
  repository.listeners.add(listener);
  try {
    for await (const slice of inSlices(ids)) {
      const entries = slice.map((id) => repository.entry(id)).filter(({ removed }) => !removed);
      const views = entries.map((entry) => repository.view(entry));
      await missingFiles.mark(views);
      downloads.push(...views);
    }
  } finally {
    repository.listeners.delete(listener);
  }
  return downloads.map((download) =>
    changed.has(download.id) ? repository.view(repository.entry(download.id)) : download,
  );
}

export async function lookUp(context: Context, ids: string[]): Promise<Download[]> {
  const downloads = await lookUpUnlessRemoved(context, ids);
  if (downloads.length === ids.length) return downloads;
  const found = new Set(downloads.map(({ id }) => id));
  throw unknownId(ids.find((id) => !found.has(id)) ?? '');
}

export async function query(context: Context, options: Argument<'query'>): Promise<Page> {
  const { store } = context;
  // On a full disk a removal may still be unsaved, so the database would list the removed download.
  const ids = queryIds(context, options).filter((id) => store.pendingCount === 0 || !store.isRemoved(id));
  // The last page gives the total without a second query.
  const isLastPage = ids.length < (options.count ?? Infinity) && (ids.length > 0 || options.offset === 0);
  const total = isLastPage ? options.offset + ids.length : store.listing.total(options);
  return { total, downloads: await lookUpUnlessRemoved(context, ids) };
}

/** The links that are in the list already, each with its newest download. */
export async function knownLinks(
  { store, repository }: Context,
  requests: { url: string }[],
): Promise<{ url: string; id: string; state: State }[]> {
  const known = new Map<string, { url: string; id: string; state: State }>();
  for await (const slice of inSlices(requests)) {
    store.flushPending();
    for (const { url } of slice)
      for (const id of store.find.newestWithUrl(withoutLogin(url)))
        known.set(url, { url, id, state: repository.entry(id).state });
  }
  return [...known.values()];
}

/** The number of downloads in each state and of each kind, and totals over the running downloads. */
export function summary(context: Context): Summary {
  const { store, repository, queue } = context;
  const totals = { speed: 0, received: 0, size: 0, unresumable: 0 };
  for (const { id } of queue.runner.running) {
    const { speed, size, received, resumable } = repository.currentView(id);
    totals.speed += speed;
    totals.size += size ?? 0;
    if (size !== null) totals.received += received;
    if (resumable === false) totals.unresumable++;
  }
  return { ...store.listing.counts(), ...totals, secondsLeft: queueSecondsLeft(context), limit: queue.limit };
}

/** One download's byte ranges, connections, mirrors and log: live if it is running, otherwise as stored. */
export function details({ store, repository, queue }: Context, id: string): Details {
  const entry = repository.entry(id);
  const running = queue.runner.findRunning(id);
  const wholeFile =
    entry.state === 'finished' && entry.received > 0 ? [{ start: 0, end: entry.received }] : [];
  const checksum = entry.checksum ?? entry.verified;
  const live = running?.handle.inspect();
  const sources = [entry.url, ...entry.mirrors].map((url) => ({
    url,
    received: entry.mirrors.length === 0 ? entry.received : 0,
    dropped: null,
  }));
  return {
    id,
    written: live?.written ?? store.checkpoint(id)?.written ?? wholeFile,
    connections: live?.connections ?? queue.seeder.peersOf(id),
    sources: live?.sources.map((source) => ({ ...source, url: withoutLogin(source.url) })) ?? sources,
    speeds: [...(queue.runner.find(id)?.speeds ?? [])],
    checksum: checksum && isHash(checksum) ? { algorithm: checksum.algorithm, hex: checksum.hex } : null,
    maxConnections: entry.connections,
    startAt: entry.startAt,
    log: [{ what: 'added', at: entry.addedAt }, ...store.log(id)],
    ...(entry.uploaded !== null && { torrent: { uploaded: entry.uploaded, pieces: live?.pieces ?? null } }),
  };
}
