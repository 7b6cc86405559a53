// Matches the requests of a `get` command to existing downloads, so that running it again resumes them.
import { statSync } from 'node:fs';
import { foldName } from '../files/names.ts';
import type { Entry } from '../store/entry.ts';
import type { Secrets } from '../store/secrets.ts';
import { readProtocolOptions } from '../store/tables.ts';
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

/** Whether two paths that differ at most in letter case lead to one folder, as they do on Windows and macOS. */
function isSameFolder(one: string, other: string): boolean {
  if (one === other) return true;
  try {
    const [a, b] = [statSync(one, { bigint: true }), statSync(other, { bigint: true })];
    return a.dev === b.dev && a.ino === b.ino;
  } catch {
    return false;
  }
}

/** Whether the entry is a download of what the request asks for, given that their match keys are equal. */
function isSameDownload(
  { store }: Context,
  entry: Entry,
  { requested, secrets, protocol }: PreparedRequest,
): boolean {
  if (!isSameFolder(entry.folder, requested.folder)) return false;
  if (JSON.stringify(readProtocolOptions(store.sql, entry.id)) !== JSON.stringify(protocol)) return false;
  if (entry.bodyState === null) return secrets?.body === undefined;
  // A finished download no longer has its body, so nothing shows that it was the same form.
  return secrets?.body !== undefined && store.vault.read<Secrets>(entry.secret)?.body === secrets.body;
}

const matchKey = ({ url, folder, requestedName }: RequestedFields): string =>
  `${url}\0${foldName(folder)}\0${requestedName ?? ''}`;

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

  return preparedRequests.map((prepared) => {
    const matches = candidates.get(matchKey(prepared.requested)) ?? [];
    const index = matches.findLastIndex(
      (entry) =>
        canReuse(context, entry, prepared.requested, interruptedListTimes) &&
        isSameDownload(context, entry, prepared),
    );
    return index < 0 ? undefined : matches.splice(index, 1)[0]?.id;
  });
}
