import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { isHash } from '../../../src-shared/contract/download.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { discardParts } from '../queue/recovery.ts';
import { inSlices } from '../queue/slices.ts';
import { mergeSecrets, type Secrets } from '../store/secrets.ts';
import type { Entry } from '../store/entry.ts';
import { readPieces, readProtocolOptions } from '../store/tables.ts';
import { add } from './add.ts';
import { changeDownloads } from './bulk-change.ts';
import type { Argument, Context } from './context.ts';
import { can } from './control.ts';
import { withFolders } from './destinations.ts';

/** The body of a POST is a secret, which is erased when its download ends. A GET to its link would fetch something else. */
function checkBodyIsKept({ bodyState, secret, name }: Entry): void {
  if (bodyState === null || secret !== null) return;
  const message = `${JSON.stringify(name)} came from a form, which is no longer stored. Send the form again`;
  throw new CommandError('wrong-state', message);
}

/** Rebuilds the request that created a download, including its stored headers and login. */
function requestOf({ store, preferences, allowedFolders }: Context, entry: Entry): DownloadRequest {
  checkBodyIsKept(entry);
  const { checksum } = entry;
  return {
    ...mergeSecrets(entry, store.vault.read<Secrets>(entry.secret)),
    folder: entry.sortByKind && entry.folder === preferences.folder ? undefined : entry.folder,
    name: entry.requestedName ?? undefined,
    keepPage: entry.keepPage,
    size: entry.expectedSize ?? undefined,
    checksum: checksum && isHash(checksum) ? checksum : undefined,
    checksumSource: checksum?.source === 'metalink' ? 'metalink' : 'user',
    pieces: readPieces(store.sql, entry.id) ?? undefined,
    protocol: readProtocolOptions(store.sql, entry.id) ?? undefined,
    retries: entry.retries ?? undefined,
    retryWaitSeconds: entry.retryWaitSeconds ?? undefined,
    connectSeconds: entry.connectSeconds ?? undefined,
    silenceSeconds: entry.silenceSeconds ?? undefined,
    connections: entry.connections ?? undefined,
    limit: entry.speedLimit ?? undefined,
    skipExisting: false,
    remoteTime: entry.remoteTime,
    conditionalGet: entry.conditionalGet,
    allowOverwrite: entry.allowOverwrite,
    onComplete: allowedFolders === null ? (entry.onComplete ?? undefined) : undefined,
  };
}

/** Queues a new copy of each download, and returns the ids of the copies. */
export async function downloadAgain(
  context: Context,
  { ids, key }: Argument<'downloadAgain'>,
): Promise<string[]> {
  const requests: DownloadRequest[] = [];
  for await (const slice of inSlices(ids))
    requests.push(...slice.map((id) => requestOf(context, context.repository.listedEntry(id))));
  return add(context, { requests, start: 'queued', key });
}

/** Puts a download back to how it was when it was added, in its place in the queue. */
function reset({ store, repository, allowedFolders }: Context, entry: Entry): void {
  store.setCheckpoint(entry.id, null);
  repository.log(entry.id, { what: 'resumed' });
  repository.transition(entry, 'restart', {
    lane: 'queue',
    size: entry.expectedSize,
    received: 0,
    resumable: null,
    activeMs: 0,
    startAt: null,
    savedFolder: null,
    folderIdentity: null,
    bodyRedirect: null,
    continueFrom: null,
    verified: null,
    mismatch: null,
    wasKept: false,
    uploaded: null,
    seededMs: null,
    // The earlier file may still have the name.
    exactName: false,
    skipExisting: false,
    // A remote caller gets no more than if it had added the download itself.
    ...(allowedFolders !== null && { addedLocally: false, onComplete: null }),
  });
}

/** Downloads each file again from its first byte, under the same id. */
export async function restart(context: Context, ids: string[]): Promise<void> {
  const folders = new Map<string, string>();
  for await (const slice of inSlices(ids)) {
    for (const entry of slice.map((id) => context.repository.listedEntry(id))) {
      checkBodyIsKept(entry);
      folders.set(entry.folder, 'ids');
    }
  }
  return withFolders(context, folders, () =>
    changeDownloads(context, ids, {
      applies: can('restart'),
      verb: 'downloaded again',
      stop: 'cancel',
      async apply(entries) {
        await discardParts(entries);
        for (const { id } of entries) reset(context, context.repository.entry(id));
      },
    }),
  );
}
