// Commands that read the download list without changing it.
import { access, readdir } from 'node:fs/promises';
import { states as allStates, type Details, type Download } from '../../../src-shared/contract/download.ts';
import type { Page, Summary } from '../../../src-shared/contract/query.ts';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import type { RepositoryChange } from '../queue/download-repository.ts';
import { withoutLogin } from '../store/secrets.ts';
import type { Argument, Context } from './context.ts';

/** From this many files in one folder, reading the folder once is quicker than checking each file. */
const MIN_FILES_FOR_READDIR = 500;

/**
 * Sorts by speed, which the database does not store. Active downloads are sorted in memory. All others tie at zero,
 * and stay in the order in which they were added.
 */
function idsBySpeed({ store, queue }: Context, query: Argument<'query'>): string[] {
  const { descending, offset, count = Infinity } = query;
  const speedOf = (id: string): number => queue.runner.findRunning(id)?.progress?.speed ?? 0;
  const states = query.states?.includes('active') === false ? [] : (['active'] as const);
  const activeIds = store.listing
    .ids({ ...query, states }, { sort: 'added', descending, offset: 0 })
    .sort((a, b) => (descending ? speedOf(b) - speedOf(a) : speedOf(a) - speedOf(b)));
  const inactiveQuery = {
    ...query,
    states: (query.states ?? allStates).filter((state) => state !== 'active'),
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

const isNotFound = (error: unknown): boolean => ['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '');

async function isMissing(file: string): Promise<boolean> {
  try {
    await access(file);
    return false;
  } catch (error) {
    return isNotFound(error);
  }
}

/** Sets `status.missing` on the finished downloads of one folder whose files have been moved or deleted. */
async function markMissing(folder: string, downloads: Download[]): Promise<void> {
  let listedNames = new Set<string>();
  let isFolderMissing = false;
  if (downloads.length >= MIN_FILES_FOR_READDIR) {
    try {
      listedNames = new Set(await readdir(folder));
    } catch (error) {
      isFolderMissing = isNotFound(error);
    }
  }
  const mark = async ({ path, status }: Download): Promise<void> => {
    if (status.state === 'finished') status.missing = isFolderMissing || (await isMissing(path));
  };
  await Promise.all(downloads.filter(({ name }) => !listedNames.has(name)).map(mark));
}

/** The downloads with these ids, with a check of whether each finished file is still on disk. */
export async function lookUp({ repository }: Context, ids: string[]): Promise<Download[]> {
  const downloads = ids.map((id) => repository.view(repository.listedEntry(id)));
  const finished = new Map<string, Download[]>();
  for (const download of downloads.filter(({ status }) => status.state === 'finished')) {
    if (!finished.has(download.folder)) finished.set(download.folder, []);
    finished.get(download.folder)?.push(download);
  }
  if (finished.size === 0) return downloads;

  // Downloads that change during the disk check are read again, so that the result is never older than an event
  // that the client has already received.
  const changed = new Set<string | undefined>();
  const listener = ({ entry }: RepositoryChange): unknown => changed.add(entry?.id);
  repository.listeners.add(listener);
  await Promise.all([...finished].map(([folder, files]) => markMissing(folder, files)));
  repository.listeners.delete(listener);
  return downloads.map((download) =>
    changed.has(download.id) ? repository.view(repository.entry(download.id)) : download,
  );
}

export async function query(context: Context, options: Argument<'query'>): Promise<Page> {
  const { store } = context;
  // On a full disk a removal may still be unsaved, so the database would list the removed download.
  const ids = queryIds(context, options).filter((id) => store.pendingCount === 0 || !store.get(id)?.removed);
  // The last page gives the total without a second query.
  const isLastPage = ids.length < (options.count ?? Infinity) && (ids.length > 0 || options.offset === 0);
  const total = isLastPage ? options.offset + ids.length : store.listing.total(options);
  return { total, downloads: await lookUp(context, ids) };
}

/** The number of downloads in each state and of each kind, and totals over the running downloads. */
export function summary({ store, repository, queue }: Context): Summary {
  const totals = { speed: 0, received: 0, size: 0, unresumable: 0 };
  for (const { id } of queue.runner.running) {
    const { speed, size, received, resumable } = repository.view(repository.entry(id));
    totals.speed += speed;
    totals.size += size ?? 0;
    if (size !== null) totals.received += received;
    if (resumable === false) totals.unresumable++;
  }
  return { ...store.listing.counts(), ...totals, secondsLeft: null, limit: queue.limit };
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
    connections: live?.connections ?? [],
    sources: live?.sources.map((source) => ({ ...source, url: withoutLogin(source.url) })) ?? sources,
    speeds: [...(queue.runner.find(id)?.speeds ?? [])],
    checksum: checksum && { algorithm: checksum.algorithm, hex: checksum.hex },
    maxConnections: entry.connections,
    startAt: entry.startAt,
    log: [{ what: 'added', at: entry.addedAt }, ...store.log(id)],
  };
}
