// Commands that only read.
import { access, readdir } from 'node:fs/promises';
import { states as allStates, type Details, type Download } from '../../../src-shared/contract/download.ts';
import type { Page, Summary } from '../../../src-shared/contract/query.ts';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import type { RepositoryChange } from '../queue/download-repository.ts';
import { withoutLogin } from '../store/secrets.ts';
import type { Argument, Context } from './context.ts';

/** From this many files in one folder, reading the folder once is quicker than asking after each. */
const MANY_FILES = 500;

/** Only running downloads have a speed. The rest tie at zero, in the order in which they were added. */
function idsBySpeed({ store, queue }: Context, query: Argument<'query'>): string[] {
  const { descending, offset, count = Infinity } = query;
  const speedOf = (id: string): number => queue.runner.findRunning(id)?.progress?.speed ?? 0;
  const states = query.states?.includes('active') === false ? [] : (['active'] as const);
  const moving = store.listing
    .ids({ ...query, states }, { sort: 'added', descending, offset: 0 })
    .sort((one, other) => (descending ? -1 : 1) * (speedOf(one) - speedOf(other)));
  const still = { ...query, states: (query.states ?? allStates).filter((state) => state !== 'active') };
  const stillFrom = (start: number, most: number): string[] =>
    store.listing.ids(still, {
      sort: 'added',
      descending,
      offset: start,
      count: most < Infinity ? most : undefined,
    });
  if (descending) {
    const first = moving.slice(offset, offset + count);
    return first.concat(stillFrom(Math.max(0, offset - moving.length), count - first.length));
  }
  const first = stillFrom(offset, count);
  const start = Math.max(0, offset - store.listing.total(still));
  return first.concat(moving.slice(start, start + count - first.length));
}

export function queryIds(context: Context, query: Argument<'query'>): string[] {
  const { sort } = query;
  return sort === 'speed' ? idsBySpeed(context, query) : context.store.listing.ids(query, { ...query, sort });
}

const isGone = (error: unknown): boolean => ['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '');

async function markMissing(folder: string, downloads: Download[]): Promise<void> {
  const names =
    downloads.length < MANY_FILES
      ? null
      : await readdir(folder).catch((error) => (isGone(error) ? 'gone' : null));
  const present = new Set(Array.isArray(names) ? names : []);
  const mark = async ({ path, status }: Download): Promise<void> => {
    if (status.state === 'finished')
      status.missing = names === 'gone' || (await access(path).then(() => false, isGone));
  };
  await Promise.all(downloads.filter(({ name }) => !present.has(name)).map(mark));
}

export async function lookUp({ repository }: Context, ids: string[]): Promise<Download[]> {
  const downloads = ids.map((id) => repository.view(repository.listedEntry(id)));
  const finished = new Map<string, Download[]>();
  for (const download of downloads.filter(({ status }) => status.state === 'finished')) {
    if (!finished.has(download.folder)) finished.set(download.folder, []);
    finished.get(download.folder)?.push(download);
  }
  if (finished.size === 0) return downloads;

  // The answer must not be older than the events that went out while the disk was asked.
  const changed = new Set<string | undefined>();
  const listener = ({ entry }: RepositoryChange): unknown => changed.add(entry?.id);
  repository.listeners.add(listener);
  await Promise.all([...finished].map(([folder, files]) => markMissing(folder, files)));
  repository.listeners.delete(listener);
  return downloads.map((download) =>
    changed.has(download.id) ? repository.view(repository.entry(download.id)) : download,
  );
}

export async function query(context: Context, asked: Argument<'query'>): Promise<Page> {
  const { store } = context;
  // On a full disk, a removal may not have reached the index.
  const ids = queryIds(context, asked).filter((id) => store.unwritten === 0 || !store.get(id)?.removed);
  const isLastPage = ids.length < (asked.count ?? Infinity) && (ids.length > 0 || asked.offset === 0);
  const total = isLastPage ? asked.offset + ids.length : store.listing.total(asked);
  return { total, downloads: await lookUp(context, ids) };
}

export function summary({ store, repository, queue }: Context): Summary {
  const totals = { speed: 0, received: 0, size: 0, unresumable: 0 };
  for (const { id } of queue.runner.running) {
    const { speed, size, received, resumable } = repository.view(repository.entry(id));
    totals.speed += speed;
    totals.size += size ?? 0;
    if (size !== null) totals.received += received;
    if (resumable === false) totals.unresumable++;
  }
  return { ...store.listing.counts(), ...totals, limit: queue.limit };
}

export function details({ store, repository, queue }: Context, id: string): Details {
  const entry = repository.entry(id);
  const run = queue.runner.findRunning(id);
  const whole = entry.state === 'finished' && entry.received > 0 ? [{ start: 0, end: entry.received }] : [];
  const checksum = entry.checksum ?? entry.verified;
  const live = run?.transfer.inspect();
  const sources = [entry.url, ...entry.mirrors].map((url) => ({
    url,
    received: entry.mirrors.length === 0 ? entry.received : 0,
    dropped: null,
  }));
  return {
    id,
    written: live?.written ?? store.checkpoint(id)?.written ?? whole,
    connections: live?.connections ?? [],
    sources: live?.sources.map((source) => ({ ...source, url: withoutLogin(source.url) })) ?? sources,
    speeds: [...(queue.runner.find(id)?.speeds ?? [])],
    checksum: checksum && { algorithm: checksum.algorithm, hex: checksum.hex },
    maxConnections: entry.connections,
    startAt: entry.startAt,
    log: [{ what: 'added', at: entry.addedAt }, ...store.log(id)],
  };
}
