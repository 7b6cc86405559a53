import fs from 'node:fs/promises';
import path from 'node:path';
import type { FolderNames } from '../files/folder-names.ts';
import { prepareFolder, syncFolder } from '../files/folder.ts';
import { platform } from '../files/platform.ts';
import { renameIfFree, renameOver } from '../files/rename.ts';
import type { Job } from '../protocols/protocol.ts';

export interface FinalName {
  name: string;
  /** What to do if a file has the name already. */
  ifTaken: 'number' | 'fail' | 'replace';
  /** The time of last change to give the file, as the server wrote it. */
  modified?: string | null;
}

/**
 * Moves a complete file into its destination folder, and returns its new path. `beforeRename` is awaited before each
 * try, and must close the file.
 */
export async function moveToFinalName(
  job: Job,
  names: FolderNames,
  file: string,
  { name, ifTaken, modified }: FinalName,
  beforeRename: (finalPath: string) => Promise<void>,
): Promise<string> {
  const folder = job.folderFor(name);
  if (folder !== path.dirname(job.partPath)) await prepareFolder(folder);
  const prepare = async (finalPath: string): Promise<void> => {
    await beforeRename(finalPath);
    await setAttributes(file, modified);
  };

  if (ifTaken === 'replace') {
    const finalPath = path.join(folder, name);
    await prepare(finalPath);
    await renameOver(file, finalPath);
    await syncFolder(folder);
    return finalPath;
  }

  const isExact = ifTaken === 'fail';
  const namesToLeave = isExact ? 0 : await job.namesToLeave(name);
  // Another program can take a name between its reservation and the rename.
  const refused: string[] = [];
  for (;;) {
    const reservation = await names.reserve(folder, name, { isExact, namesToLeave, refused });
    const finalPath = path.join(folder, reservation.name);
    let isMoved = false;
    try {
      await prepare(finalPath);
      isMoved = await renameIfFree(file, finalPath);
    } finally {
      await reservation.release(isMoved);
    }
    if (isMoved) {
      await syncFolder(folder);
      return finalPath;
    }
    refused.push(reservation.name);
  }
}

/** Some file systems cannot store these, which is no reason to fail. */
async function setAttributes(file: string, modified: string | null | undefined): Promise<void> {
  await platform.markFromInternet?.(file).catch(() => undefined);
  // After the mark, which on Windows counts as a change.
  const modifiedAt = Date.parse(modified ?? '');
  if (!Number.isNaN(modifiedAt))
    await fs.utimes(file, new Date(), new Date(modifiedAt)).catch(() => undefined);
}
