import { linkSync, unlinkSync } from 'node:fs';
import fs from 'node:fs/promises';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import { unlessMissing } from './disk-errors.ts';
import { whenNotBusy } from './platform.ts';
import { naming } from './promptness.ts';

/** Renames, but never over another file: false if `to` exists. */
export async function renameIfFree(from: string, to: string): Promise<boolean> {
  try {
    // Unlike a rename, a link fails where the name is taken.
    await naming.run(
      () => linkSync(from, to),
      () => fs.link(from, to),
    );
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return false;
    // FAT and some network volumes have no links, which leaves looking just before the rename.
    if (await unlessMissing(fs.lstat(to))) return false;
    await whenNotBusy(() => fs.rename(from, to));
    return true;
  }
  await whenNotBusy(() =>
    naming.run(
      () => unlinkSync(from),
      () => fs.unlink(from),
    ),
  );
  return true;
}
