import fs from 'node:fs/promises';
import path from 'node:path';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';
import { unlessMissing } from './disk-errors.ts';
import { whenNotBusy } from './platform.ts';

/** Renames a file, but never over another file. Returns false if `to` exists. */
export async function renameIfFree(from: string, to: string): Promise<boolean> {
  try {
    // Unlike a rename, a hard link fails where the name is taken.
    await fs.link(from, to);
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return false;
    // FAT and some network volumes have no hard links. There, the best we can do is check just before renaming.
    if (await unlessMissing(fs.lstat(to))) return false;
    await whenNotBusy(() => fs.rename(from, to));
    return true;
  }
  await whenNotBusy(() => fs.unlink(from));
  return true;
}

/** Renames a file over any file at `to`, in one step, so that `to` is at every moment the old file or the new one. */
export async function renameOver(from: string, to: string): Promise<void> {
  const existing = await unlessMissing(fs.lstat(to));
  if (existing?.isDirectory()) throw new DownloadError('name-taken', path.basename(to));
  await whenNotBusy(() => fs.rename(from, to));
}
