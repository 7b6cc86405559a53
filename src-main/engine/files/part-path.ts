// Names, deletes and moves the part file of an unfinished download.
import fs from 'node:fs/promises';
import path from 'node:path';
import { asDiskError, unlessMissing } from './disk-errors.ts';
import { syncFolder } from './folder.ts';
import { withSuffix } from './names.ts';
import { whenNotBusy } from './platform.ts';
import { syncFile } from './sync-file.ts';

export const partNameFor = (guessedName: string, id: string): string =>
  withSuffix(guessedName, `.${id}.part`);

/** Where an encoded part file is decoded to. The name is no longer than the original, which may be at the limit. */
export function decodedPathFor(partPath: string): string {
  return `${partPath.replace(/\.part$/, '')}.out`;
}

/** Deletes a part file and its decoded copy, if they exist. */
export async function discardPart(partPath: string): Promise<void> {
  for (const file of [decodedPathFor(partPath), partPath])
    await unlessMissing(whenNotBusy(() => fs.unlink(file)));
}

/**
 * Moves a part file to another folder. `record` must store the new location. It is called while the file is in both
 * folders, so that a crash at any moment leaves the file where the store says. `moved` is false if there was no file.
 */
export async function movePart(
  from: string,
  to: string,
  record: (moved: boolean) => Promise<void>,
): Promise<void> {
  if (!(await unlessMissing(fs.stat(from)))) return record(false);
  if (await isSameFolder(path.dirname(from), path.dirname(to))) return record(true);
  try {
    // An interrupted move may have left a hard link, and copying onto that would empty the file.
    await discardPart(to);
    await fs.link(from, to).catch(() => copyDurably(from, to));
    await syncFolder(path.dirname(to));
  } catch (error) {
    await discardPart(to).catch(() => undefined);
    throw asDiskError(error, path.dirname(to));
  }
  await record(true);
  // A read-only folder may be the reason for the move; the old copy then has to stay.
  await discardPart(from).catch(() => undefined);
}

/** Links, mounts and letter case give one folder many paths. */
async function isSameFolder(one: string, other: string): Promise<boolean> {
  if ((await fs.realpath(one)) === (await fs.realpath(other))) return true;
  const [a, b] = await Promise.all([fs.stat(one, { bigint: true }), fs.stat(other, { bigint: true })]);
  // Some network volumes report inode 0 for every file.
  return a.dev === b.dev && a.ino === b.ino && a.ino !== 0n;
}

async function copyDurably(from: string, to: string): Promise<void> {
  await fs.copyFile(from, to);
  await syncFile(to);
}
