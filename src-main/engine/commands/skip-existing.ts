// For `skipExisting`: leaves out the requests whose link has been downloaded into their folder before, or is on its way
// there. A file that the history does not know is recognised later, by its name, when the download starts.
import { access } from 'node:fs/promises';
import { hasFileExtension, isServerScript } from '../files/kind.ts';
import { foldName, nameFromUrl } from '../files/names.ts';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';
import type { PreparedRequest, RequestedFields } from './prepare-requests.ts';

const keyOf = ({ url, folder, requestedName }: RequestedFields): string =>
  `${url}\0${folder}\0${requestedName ?? ''}`;

/** Two POSTs to one link may ask for different files, so they are never taken for each other. */
const maySkip = ({ skipExisting, bodyState }: RequestedFields): boolean => skipExisting && bodyState === null;

/** The folder and the file name that a request's link gives, unless the name is the user's or only the server can tell it. */
function plainPathOf({ url, folder, requestedName }: RequestedFields): string | undefined {
  const name = nameFromUrl(url);
  const isPlain = requestedName === null && hasFileExtension(name) && !isServerScript(name);
  return isPlain ? `${folder}\0${foldName(name)}` : undefined;
}

/**
 * Different links of one list may give the same name, as `1/cover.jpg` and `2/cover.jpg` do. A file of that name
 * then stands for the first of them at most, so the others must not be skipped for it.
 */
function findNamesakes(preparedRequests: PreparedRequest[]): Set<PreparedRequest> {
  const firstLinks = new Map<string, string>();
  const namesakes = new Set<PreparedRequest>();
  for (const prepared of preparedRequests) {
    const path = plainPathOf(prepared.requested);
    if (path === undefined) continue;
    const firstLink = firstLinks.get(path) ?? prepared.requested.url;
    firstLinks.set(path, firstLink);
    if (firstLink !== prepared.requested.url) namesakes.add(prepared);
  }
  return namesakes;
}

const withoutSkipping = (prepared: PreparedRequest): PreparedRequest => ({
  ...prepared,
  requested: { ...prepared.requested, skipExisting: false },
});

async function isStillThere({ repository }: Context, entry: Entry): Promise<boolean> {
  try {
    await access(repository.view(entry).path);
    return true;
  } catch {
    return false;
  }
}

/** The ids of the existing downloads that make a request unnecessary, by the key of that request. */
async function findCovering(
  context: Context,
  urls: string[],
  isOnItsWay: (entry: Entry) => boolean,
): Promise<Map<string, string>> {
  const { store, repository } = context;
  const covering = new Map<string, string>();
  store.flushPending();
  for (const entry of store.find.withUrls(urls).map((id) => repository.entry(id))) {
    if (entry.removed || entry.bodyState !== null) continue;
    const covers = entry.state === 'finished' ? await isStillThere(context, entry) : isOnItsWay(entry);
    if (covers) covering.set(keyOf(entry), entry.id);
  }
  return covering;
}

/**
 * Calls `start` with the requests that are still needed. Returns an id for every request: for one that was left out,
 * the id of the download that covers it.
 */
export async function withoutExisting(
  context: Context,
  preparedRequests: PreparedRequest[],
  isOnItsWay: (entry: Entry) => boolean,
  start: (needed: PreparedRequest[]) => Promise<string[]>,
): Promise<string[]> {
  const skippable = preparedRequests.filter(({ requested }) => maySkip(requested));
  if (skippable.length === 0) return start(preparedRequests);

  const covering = await findCovering(
    context,
    skippable.map(({ requested }) => requested.url),
    isOnItsWay,
  );
  const namesakes = findNamesakes(skippable);
  const needed: PreparedRequest[] = [];
  const indexesInNeeded = new Map<string, number>();
  // For each request: the id of an existing download, or the index in `needed` of the request that fetches the file.
  const fetchedBy = preparedRequests.map((prepared): string | number => {
    const key = keyOf(prepared.requested);
    const earlier = maySkip(prepared.requested) ? (covering.get(key) ?? indexesInNeeded.get(key)) : undefined;
    if (earlier !== undefined) return earlier;
    indexesInNeeded.set(key, needed.length);
    needed.push(namesakes.has(prepared) ? withoutSkipping(prepared) : prepared);
    return needed.length - 1;
  });
  const newIds = needed.length > 0 ? await start(needed) : [];
  return fetchedBy.map((download) =>
    typeof download === 'string' ? download : (newIds[download] as string),
  );
}
