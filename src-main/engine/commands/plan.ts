// From a request to the fields of its entry.
import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { DownloadRequest, Pieces } from '../../../src-shared/contract/request.ts';
import { isNameTaken } from '../files/folder-names.ts';
import { kindOf } from '../files/kind.ts';
import { legalName } from '../files/names.ts';
import { splitSecrets, type Secrets } from '../store/secrets.ts';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';
import { maySortByKind, resolveFolder, withFolders } from './destinations.ts';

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
  | 'speedLimit'
  | 'startAt'
>;

export interface Plan {
  asked: RequestedFields;
  secrets: Secrets | null;
  pieces: Pieces | undefined;
}

function planFor(request: DownloadRequest, folder: string, maySort: boolean): Plan {
  const { url, mirrors, secrets } = splitSecrets(request);
  const { name, checksum } = request;
  return {
    secrets,
    pieces: request.pieces,
    asked: {
      url,
      mirrors,
      folder,
      sortByKind: maySort && request.folder === undefined,
      requestedName: name === undefined ? null : legalName(name),
      exactName: name !== undefined && request.exactName === true,
      keepPage: request.keepPage ?? false,
      expectedSize: request.size ?? null,
      checksum: checksum ? { ...checksum, source: request.checksumSource ?? 'user' } : null,
      connections: request.connections ?? null,
      speedLimit: request.limit ?? null,
      startAt: request.startAt ?? null,
    },
  };
}

/** Plans each request, and has its folder ready for `work`. */
export async function withPlans<Result>(
  context: Context,
  requests: DownloadRequest[],
  work: (plans: Plan[]) => Promise<Result>,
): Promise<Result> {
  const maySort = await maySortByKind(context);
  const folders = new Map<string | undefined, [folder: string, field: string]>();
  const plans = requests.map((request, index) => {
    const known = folders.get(request.folder) ?? [
      resolveFolder(context, request.folder),
      `requests.${index}.folder`,
    ];
    folders.set(request.folder, known);
    return planFor(request, known[0], maySort);
  });
  return withFolders(context, folders.values(), () => work(plans));
}

/** Refuses a file that must have a name which is taken. `mayExist` is asked with the plan's index. */
export async function checkExactNames(
  { preferences }: Context,
  plans: Plan[],
  mayExist?: (index: number) => boolean,
): Promise<void> {
  for (const [index, { asked }] of plans.entries()) {
    if (!asked.exactName || asked.requestedName === null || mayExist?.(index)) continue;
    const folder = preferences.folderFor(asked, kindOf(asked.requestedName));
    if (!(await isNameTaken(folder, asked.requestedName))) continue;
    const file = JSON.stringify(path.join(folder, asked.requestedName));
    throw new CommandError('bad-destination', `${file} already exists`, `requests.${index}.name`);
  }
}
