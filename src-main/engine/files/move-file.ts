// Moves a finished file, to another volume if need be.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import { isNameTaken } from './folder-names.ts';
import { syncFolder } from './folder.ts';
import { foldName } from './names.ts';
import { whenNotBusy } from './platform.ts';
import { renameIfFree } from './rename.ts';
import { syncFile } from './sync-file.ts';

/** The copy gets its name only once it is whole, so that a crash never leaves a short file under that name. */
async function copyIfFree(from: string, to: string): Promise<boolean> {
  const temporary = path.join(path.dirname(to), `.${randomUUID()}.part`);
  try {
    const { atime, mtime } = await fs.stat(from);
    await fs.copyFile(from, temporary, fs.constants.COPYFILE_EXCL);
    await fs.utimes(temporary, atime, mtime);
    await syncFile(temporary);
    return await renameIfFree(temporary, to);
  } finally {
    await fs.rm(temporary, { force: true });
  }
}

/** Whether the names differ only in case. Where the volume ignores case, the new name then seems to be taken. */
const isRespelling = (from: string, to: string): boolean =>
  path.dirname(from) === path.dirname(to) && foldName(path.basename(from)) === foldName(path.basename(to));

async function respell(from: string, to: string): Promise<boolean> {
  if ((await fs.readdir(path.dirname(to))).includes(path.basename(to))) return false;
  await whenNotBusy(() => fs.rename(from, to));
  return true;
}

/**
 * Returns false, and changes nothing, if the new name is taken in any letter case. `record` is called once the file
 * is safely at `to`. Between volumes the original is deleted only after that.
 */
export async function moveWithoutReplacing(
  from: string,
  to: string,
  record: () => Promise<void>,
): Promise<boolean> {
  const folder = path.dirname(to);
  let wasCopied = false;
  const move = async (): Promise<boolean> => {
    if (isRespelling(from, to)) return respell(from, to);
    if (await isNameTaken(folder, path.basename(to))) return false;
    try {
      return await renameIfFree(from, to);
    } catch (error) {
      if (systemCode(error) !== 'EXDEV') throw error;
      wasCopied = true;
      return copyIfFree(from, to);
    }
  };
  if (!(await move())) return false;
  await syncFolder(folder);
  await record();
  if (wasCopied) await whenNotBusy(() => fs.unlink(from));
  return true;
}
