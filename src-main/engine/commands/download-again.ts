import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { mergeSecrets, type Secrets } from '../store/secrets.ts';
import type { Entry } from '../store/entry.ts';
import { readPieces } from '../store/tables.ts';
import { add } from './add.ts';
import type { Argument, Context } from './context.ts';

/** Rebuilds the request that created a download, including its stored headers and login. */
function requestOf({ store, preferences }: Context, entry: Entry): DownloadRequest {
  const { checksum } = entry;
  return {
    ...mergeSecrets(entry, store.vault.read<Secrets>(entry.secret)),
    folder: entry.sortByKind && entry.folder === preferences.folder ? undefined : entry.folder,
    name: entry.requestedName ?? undefined,
    keepPage: entry.keepPage,
    size: entry.expectedSize ?? undefined,
    checksum: checksum ?? undefined,
    checksumSource: checksum?.source === 'metalink' ? 'metalink' : 'user',
    pieces: readPieces(store.sql, entry.id) ?? undefined,
    connections: entry.connections ?? undefined,
    limit: entry.speedLimit ?? undefined,
  };
}

/** Queues a new copy of each download, and returns the ids of the copies. */
export function downloadAgain(context: Context, { ids, key }: Argument<'downloadAgain'>): Promise<string[]> {
  const requests = ids.map((id) => requestOf(context, context.repository.listedEntry(id)));
  return add(context, { requests, start: 'queued', key });
}
