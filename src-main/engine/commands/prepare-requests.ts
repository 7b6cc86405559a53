// Turns download requests into the fields of database entries, and checks their destinations.
import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import {
  type DownloadRequest,
  type Pieces,
  type ProtocolOptions,
} from '../../../src-shared/contract/request.ts';
import { isNameTaken } from '../files/folder-names.ts';
import { kindOf } from '../files/kind.ts';
import { legalName } from '../files/names.ts';
import { inSlices } from '../queue/slices.ts';
import { splitSecrets, type Secrets } from '../store/secrets.ts';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';
import {
  destinationAt,
  maySortByKind,
  resolveFolder,
  withFolders,
  type Destination,
} from './destinations.ts';
import { refuseLocalOnlyFields } from './local-only.ts';

/** The fields of an entry that come from the caller's request. */
export type RequestedFields = Pick<
  Entry,
  | 'url'
  | 'mirrors'
  | 'folder'
  | 'sortByKind'
  | 'requestedName'
  | 'exactName'
  | 'keepPage'
  | 'expectedSize'
  | 'checksum'
  | 'connections'
  | 'retries'
  | 'retryWaitSeconds'
  | 'connectSeconds'
  | 'silenceSeconds'
  | 'speedLimit'
  | 'startAt'
  | 'remoteTime'
  | 'skipExisting'
  | 'conditionalGet'
  | 'allowOverwrite'
  | 'continueFrom'
  | 'onComplete'
  | 'addedLocally'
  | 'bodyState'
>;

/** A request split by where each part is stored: the entry, the vault of secrets, and the table of piece hashes. */
export interface PreparedRequest {
  requested: RequestedFields;
  secrets: Secrets | null;
  pieces: Pieces | undefined;
  protocol: ProtocolOptions | null;
  /** Lets a download that has not begun wait for its drive too. */
  folderIdentity: string | null;
}

function prepareRequest(
  { preferences, allowedFolders }: Context,
  request: DownloadRequest,
  { folder, folderIdentity }: Destination,
  maySort: boolean,
): PreparedRequest {
  const { settings } = preferences;
  const { url, mirrors, secrets } = splitSecrets(request);
  const { name, checksum } = request;
  return {
    secrets,
    pieces: request.pieces,
    protocol: request.protocol ?? null,
    folderIdentity,
    requested: {
      url,
      mirrors,
      folder,
      sortByKind: maySort && request.folder === undefined,
      requestedName: name === undefined ? null : legalName(request.exactName ? name : name.normalize()),
      exactName: name !== undefined && request.exactName === true,
      keepPage: request.keepPage ?? false,
      expectedSize: request.size ?? null,
      checksum: checksum ? { ...checksum, source: request.checksumSource ?? 'user' } : null,
      retries: request.retries ?? null,
      retryWaitSeconds: request.retryWaitSeconds ?? null,
      connectSeconds: request.connectSeconds ?? null,
      silenceSeconds: request.silenceSeconds ?? null,
      connections: request.connections ?? null,
      speedLimit: request.limit ?? null,
      startAt: request.startAt ?? null,
      remoteTime: request.remoteTime ?? settings.remoteTime,
      // A request that asks for a file to be brought up to date is not skipped merely because of the setting.
      skipExisting:
        request.skipExisting ?? (settings.skipExisting && !request.conditionalGet && !request.allowOverwrite),
      conditionalGet: request.conditionalGet ?? false,
      allowOverwrite: request.allowOverwrite ?? false,
      continueFrom: request.continueFrom ?? null,
      onComplete: request.onComplete ?? null,
      addedLocally: allowedFolders === null,
      bodyState: request.body === undefined ? null : 'unsent',
    },
  };
}

/** Prepares the requests and creates their folders, then runs `work`. If `work` fails, the new folders are removed. */
export async function withPreparedRequests<Result>(
  context: Context,
  requests: DownloadRequest[],
  work: (preparedRequests: PreparedRequest[]) => Promise<Result>,
): Promise<Result> {
  const maySort = await maySortByKind(context);
  const folders = new Map<string | undefined, [folder: string, field: string]>();
  for (const [index, request] of requests.entries()) {
    if (context.allowedFolders !== null) refuseLocalOnlyFields(request, `requests.${index}`);
    if (folders.has(request.folder)) continue;
    folders.set(request.folder, [resolveFolder(context, request.folder), `requests.${index}.folder`]);
  }
  return withFolders(context, folders.values(), async () => {
    const destinations = new Map<string | undefined, Destination>();
    for (const [given, [folder]] of folders) destinations.set(given, await destinationAt(folder));
    const preparedRequests: PreparedRequest[] = [];
    for await (const slice of inSlices(requests)) {
      for (const request of slice) {
        const destination = destinations.get(request.folder) as Destination;
        preparedRequests.push(prepareRequest(context, request, destination, maySort));
      }
    }
    return work(preparedRequests);
  });
}

/** Throws if a request insists on a file name that is already taken. `mayExist` exempts requests by their index. */
export async function checkExactNames(
  { preferences }: Context,
  preparedRequests: PreparedRequest[],
  mayExist?: (index: number) => boolean,
): Promise<void> {
  for (const [index, { requested }] of preparedRequests.entries()) {
    if (!requested.exactName || requested.requestedName === null || mayExist?.(index)) continue;
    if (requested.skipExisting || requested.allowOverwrite || requested.conditionalGet) continue;
    // What wget and curl leave unfinished has the final name already.
    if (requested.continueFrom !== null) continue;
    const folder = preferences.folderFor(requested, kindOf(requested.requestedName));
    if (!(await isNameTaken(folder, requested.requestedName))) continue;
    const file = JSON.stringify(path.join(folder, requested.requestedName));
    throw new CommandError('bad-destination', `${file} already exists`, `requests.${index}.name`);
  }
}
