// Checks that a caller may save in a destination folder, and creates the folder.
import { existsSync } from 'node:fs';
import { realpath, rmdir } from 'node:fs/promises';
import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { kinds } from '../../../src-shared/contract/download.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { toFailure } from '../../../src-shared/contract/download-error.ts';
import { identifyFolder } from '../files/folder-identity.ts';
import { prepareFolder } from '../files/folder.ts';
import { illegalNameIn } from '../files/platform.ts';
import { expandHome } from '../files/user-folders.ts';
import type { Context } from './context.ts';

/** Makes a folder absolute. A relative path is relative to the default download folder. */
export const resolveFolder = ({ preferences }: Context, folder = '.'): string =>
  path.resolve(preferences.folder, expandHome(folder));

export interface Destination {
  folder: string;
  folderIdentity: string | null;
}

/** Notes which folder is at this path now, so that a download can later tell whether its drive is away. */
export async function destinationAt(folder: string): Promise<Destination> {
  return { folder, folderIdentity: await identifyFolder(folder).catch(() => null) };
}

export const badDestination = (error: unknown, field: string): CommandError =>
  new CommandError('bad-destination', describeFailure(toFailure(error)), field);

/** Resolves symbolic links like `realpath`, but allows the end of the path not to exist yet. */
async function realPath(folder: string): Promise<string> {
  const parent = path.dirname(folder);
  return realpath(folder).catch(async () =>
    parent === folder ? folder : path.join(await realPath(parent), path.basename(folder)),
  );
}

function isWithin(root: string, folder: string): boolean {
  const relative = path.relative(root, folder);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}

async function mayWriteIn({ allowedFolders, preferences }: Context, folder: string): Promise<boolean> {
  if (allowedFolders === null) return true;
  const roots = await Promise.all([preferences.folder, ...allowedFolders].map(realPath));
  const real = await realPath(folder);
  return roots.some((root) => isWithin(root, real));
}

/** Throws unless the caller may write in `folder`. `field` names the argument to blame in the error. */
export async function checkAllowed(context: Context, folder: string, field: string): Promise<void> {
  if (await mayWriteIn(context, folder)) return;
  throw new CommandError('not-allowed', `A remote caller may not save in ${JSON.stringify(folder)}`, field);
}

/**
 * Whether this caller's files may be sorted into a folder for each kind (video, audio and so on). They may not if
 * any of those folders is closed to the caller.
 */
export async function maySortByKind(context: Context): Promise<boolean> {
  const { preferences } = context;
  const folders = kinds.map((kind) =>
    preferences.folderFor({ folder: preferences.folder, sortByKind: true }, kind),
  );
  const allowed = await Promise.all([...new Set(folders)].map((folder) => mayWriteIn(context, folder)));
  return allowed.every(Boolean);
}

function checkFolderName(folder: string, field: string): void {
  const name = illegalNameIn(folder);
  if (name === undefined) return;
  throw new CommandError(
    'bad-destination',
    `Windows does not allow a folder named ${JSON.stringify(name)}`,
    field,
  );
}

/** The folder and its ancestors that do not exist yet, deepest first. */
function missingAncestors(folder: string): string[] {
  const parent = path.dirname(folder);
  return existsSync(folder) || parent === folder ? [] : [folder, ...missingAncestors(parent)];
}

/**
 * Checks and creates the folders, then runs `work`. If anything fails, the newly created folders are removed. Each
 * folder comes with the name of the argument that gave it, for error messages.
 */
export async function withFolders<Result>(
  context: Context,
  folders: Iterable<[folder: string, field: string]>,
  work: () => Promise<Result>,
): Promise<Result> {
  const created: string[] = [];
  try {
    for (const [folder, field] of folders) {
      checkFolderName(folder, field);
      await checkAllowed(context, folder, field);
      created.push(...missingAncestors(folder).reverse());
      await prepareFolder(folder).catch((error: unknown) => Promise.reject(badDestination(error, field)));
    }
    return await work();
  } catch (error) {
    // `rmdir` fails on a folder that is not empty, so a folder that something else has begun to use is kept.
    for (const folder of created.reverse()) await rmdir(folder).catch(() => undefined);
    throw error;
  }
}
