// Which folders a caller may use, and getting them ready.
import { existsSync } from 'node:fs';
import { realpath, rmdir } from 'node:fs/promises';
import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { kinds } from '../../../src-shared/contract/download.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { toFailure } from '../../../src-shared/contract/download-error.ts';
import { prepareFolder } from '../files/folder.ts';
import { expandHome } from '../files/user-folders.ts';
import type { Context } from './context.ts';

export const resolveFolder = ({ preferences }: Context, folder = '.'): string =>
  path.resolve(preferences.folder, expandHome(folder));

export const badDestination = (error: unknown, field: string): CommandError =>
  new CommandError('bad-destination', describeFailure(toFailure(error)), field);

/** With symbolic links followed, as far as the path exists. */
async function realPath(folder: string): Promise<string> {
  const parent = path.dirname(folder);
  return realpath(folder).catch(async () =>
    parent === folder ? folder : path.join(await realPath(parent), path.basename(folder)),
  );
}

function isWithin(root: string, folder: string): boolean {
  const way = path.relative(root, folder);
  return way.split(path.sep)[0] !== '..' && !path.isAbsolute(way);
}

async function mayWriteIn({ allowedFolders, preferences }: Context, folder: string): Promise<boolean> {
  if (allowedFolders === null) return true;
  const roots = await Promise.all([preferences.folder, ...allowedFolders].map(realPath));
  const real = await realPath(folder);
  return roots.some((root) => isWithin(root, real));
}

export async function checkAllowed(context: Context, folder: string, field: string): Promise<void> {
  if (await mayWriteIn(context, folder)) return;
  throw new CommandError('not-allowed', `A remote caller may not save in ${JSON.stringify(folder)}`, field);
}

/** Not if the settings would send some kind of file where this caller may not write. */
export async function maySortByKind(context: Context): Promise<boolean> {
  const { preferences } = context;
  const folders = kinds.map((kind) =>
    preferences.folderFor({ folder: preferences.folder, sortByKind: true }, kind),
  );
  return (await Promise.all([...new Set(folders)].map((folder) => mayWriteIn(context, folder)))).every(
    Boolean,
  );
}

function missingAncestors(folder: string): string[] {
  const parent = path.dirname(folder);
  return existsSync(folder) || parent === folder ? [] : [folder, ...missingAncestors(parent)];
}

/** Creates the folders, each given with the field that named it, for `work`. If anything fails, it removes them again. */
export async function withFolders<Result>(
  context: Context,
  folders: Iterable<[folder: string, field: string]>,
  work: () => Promise<Result>,
): Promise<Result> {
  const created: string[] = [];
  try {
    for (const [folder, field] of folders) {
      await checkAllowed(context, folder, field);
      created.push(...missingAncestors(folder).reverse());
      await prepareFolder(folder).catch((error: unknown) => Promise.reject(badDestination(error, field)));
    }
    return await work();
  } catch (error) {
    // One that something else has begun to use is not empty, and stays.
    for (const folder of created.reverse()) await rmdir(folder).catch(() => undefined);
    throw error;
  }
}
