// Names, deletes and moves the part of an unfinished download. The part is a file, or a folder of files.
import fs from 'node:fs/promises';
import path from 'node:path';
import { asDiskError, unlessMissing } from './disk-errors.ts';
import { syncFolder } from './folder.ts';
import { withSuffix } from './names.ts';
import { whenNotBusy } from './platform.ts';
import { syncFile } from './sync-file.ts';

export const partNameFor = (guessedName: string, id: string): string =>
  withSuffix(guessedName, `.${id}.part`);

/** The id of the download, if `name` could have come from `partNameFor`. */
export const idInPartName = (name: string): string | undefined => /\.([\da-z]{1,10})\.part$/.exec(name)?.[1];

/** Where a part file is decoded or copied to. The name is no longer than the original, which may be at the limit. */
export function scratchPathFor(partPath: string): string {
  return `${partPath.replace(/\.part$/, '')}.out`;
}

/** Deletes a part and its scratch copy, if they exist. */
export async function discardPart(partPath: string): Promise<void> {
  for (const each of [scratchPathFor(partPath), partPath]) {
    await unlessMissing(whenNotBusy(() => fs.rm(each, { recursive: true })));
  }
}

/**
 * Moves a part to another folder. `record` must store the new location. It is called while the part is in both
 * folders, so that a crash at any moment leaves the part where the store says. `isThere` is false if neither has it.
 */
export async function movePart(
  from: string,
  to: string,
  record: (isThere: boolean) => Promise<void>,
): Promise<void> {
  // The user may have moved the part, or its whole folder, already.
  if (!(await unlessMissing(fs.stat(from)))) return record(Boolean(await unlessMissing(fs.stat(to))));
  if (await isSameFolder(path.dirname(from), path.dirname(to))) return record(true);
  try {
    // An interrupted move may have left a hard link, and copying onto that would empty the file.
    await discardPart(to);
    await linkOrCopy(from, to);
    await syncFolder(path.dirname(to));
  } catch (error) {
    await discardPart(to).catch(() => undefined);
    throw asDiskError(error, path.dirname(to));
  }
  await record(true);
  // A read-only folder may be the reason for the move; the old copy then has to stay.
  await discardPart(from).catch(() => undefined);
}

/** Makes `file` the part file at `partPath`. A crash leaves the bytes whole at one path or the other. */
export async function adoptAsPart(file: string, partPath: string): Promise<void> {
  try {
    await renameIfSoleName(file, partPath);
  } catch {
    const copy = scratchPathFor(partPath);
    await fs.copyFile(file, copy, fs.constants.COPYFILE_FICLONE);
    // The copy has the permissions of the original, which may be read-only.
    await fs.chmod(copy, (await fs.stat(copy)).mode | fs.constants.S_IWUSR).catch(() => undefined);
    await syncFile(copy);
    await whenNotBusy(() => fs.rename(copy, partPath));
    await syncFolder(path.dirname(partPath));
    await fs.unlink(file).catch(() => undefined);
  }
}

/** Also rejects if the file is on another volume, or cannot be written. */
async function renameIfSoleName(file: string, to: string): Promise<void> {
  const found = await fs.lstat(file);
  if (!found.isFile() || found.nlink > 1) throw new Error('Writing to a link would change another file');
  await syncFile(file);
  await fs.rename(file, to);
}

/** Links, mounts and letter case give one folder many paths. */
async function isSameFolder(one: string, other: string): Promise<boolean> {
  if ((await fs.realpath(one)) === (await fs.realpath(other))) return true;
  const [a, b] = await Promise.all([fs.stat(one, { bigint: true }), fs.stat(other, { bigint: true })]);
  // Some network volumes report inode 0 for every file.
  return a.dev === b.dev && a.ino === b.ino && a.ino !== 0n;
}

async function linkOrCopy(from: string, to: string): Promise<void> {
  if ((await fs.lstat(from)).isDirectory()) {
    await fs.mkdir(to);
    for (const name of await fs.readdir(from)) await linkOrCopy(path.join(from, name), path.join(to, name));
    await syncFolder(to);
    return;
  }
  await fs.link(from, to).catch(async () => {
    await fs.copyFile(from, to);
    await syncFile(to);
  });
}
