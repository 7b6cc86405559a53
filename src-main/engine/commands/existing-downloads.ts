// Matches the requests of a `get` command to existing downloads, so that running it again resumes them.
import { statSync } from 'node:fs';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';
import type { RequestedFields, PreparedRequest } from './prepare-requests.ts';

/**
 * Whether a download is finished, running for the queue, or awaited by a `get` command. A new request may share such
 * a download but must not change it. A download whose `get` has just exited is not in use, although it stays active
 * until its checkpoint is saved.
 */
export const isInUseOrFinished = ({ queue }: Context, { id, state, lane }: Entry): boolean =>
  state === 'finished' ||
  (state === 'active' && lane !== 'foreground') ||
  queue.foregroundLaneOf(id) !== undefined;

function canReuse(
  context: Context,
  entry: Entry,
  requested: RequestedFields,
  interruptedListTimes: Set<number>,
): boolean {
  if (!isInUseOrFinished(context, entry)) return true;
  if (requested.checksum && requested.checksum.hex !== entry.checksum?.hex) return false;
  // A download in use is shared only if the request insists on its file name, which a second copy could not have.
  if (entry.state !== 'finished') return requested.exactName;
  if (context.recovered.has(entry.id)) return true;
  // A finished file of an interrupted list is not downloaded again, provided that it is still on disk.
  return (
    interruptedListTimes.has(entry.addedAt) &&
    statSync(context.repository.view(entry).path, { throwIfNoEntry: false })?.size === entry.size
  );
}

const matchKey = ({ url, folder, requestedName }: RequestedFields): string =>
  `${url}\0${folder}\0${requestedName ?? ''}`;

/**
 * For each request, the id of an existing download with the same URL, folder and name that it can reuse, if any: an
 * unfinished download, or a finished one from a list that was interrupted. No id is returned twice.
 */
export function findExisting(
  context: Context,
  preparedRequests: readonly PreparedRequest[],
): (string | undefined)[] {
  const { store, repository } = context;
  store.flushPending();
  const idsWithSameUrl = store.find.withUrls(preparedRequests.map(({ requested }) => requested.url));
  if (idsWithSameUrl.length === 0) return [];

  const candidates = new Map<string, Entry[]>();
  for (const { requested } of preparedRequests) candidates.set(matchKey(requested), []);
  for (const id of idsWithSameUrl) {
    const entry = repository.entry(id);
    if (entry.state !== 'cancelled' && !entry.removed) candidates.get(matchKey(entry))?.push(entry);
  }

  // Downloads that were added by one command have the same `addedAt`, so that time identifies their list.
  const interrupted = [...candidates.values()].flat().filter((entry) => !isInUseOrFinished(context, entry));
  const interruptedListTimes = new Set(interrupted.map(({ addedAt }) => addedAt));

  return preparedRequests.map(({ requested }) => {
    const matches = candidates.get(matchKey(requested)) ?? [];
    while (matches.length > 0) {
      const entry = matches.pop();
      if (entry && canReuse(context, entry, requested, interruptedListTimes)) return entry.id;
    }
    return undefined;
  });
}
