// Where a download's working files are.
import fs from 'node:fs/promises';
import path from 'node:path';
import { asDiskError, unlessMissing } from './disk-errors.ts';
import { syncFolder } from './folder.ts';
import { withSuffix } from './names.ts';
import { whenNotBusy } from './platform.ts';
import { syncFile } from './sync-file.ts';

export const partNameFor = (guessedName: string, id: string): string =>
  withSuffix(guessedName, `.${id}.part`);

/** Where an encoded part file is decoded to. Its name is no longer than the part's, which may be at the limit. */
export function decodedPathFor(partPath: string): string {
  return `${partPath.replace(/\.part$/, '')}.out`;
}

export async function discardPart(partPath: string): Promise<void> {
  for (const file of [decodedPathFor(partPath), partPath])
    await unlessMissing(whenNotBusy(() => fs.unlink(file)));
}

/**
 * Moves a part file to another folder. `record` is called while the file is in both, so that a kill at any moment
 * leaves it where the record says. It is told whether there was a file to move.
 */
export async function movePart(
  from: string,
  to: string,
  record: (moved: boolean) => Promise<void>,
): Promise<void> {
  if (!(await unlessMissing(fs.stat(from)))) return record(false);
  if (await isSameFolder(path.dirname(from), path.dirname(to))) return record(true);
  try {
    // A move that was cut short may have left a link, and to copy onto that would empty the file.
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
  // Some network volumes number every file zero.
  return a.dev === b.dev && a.ino === b.ino && a.ino !== 0n;
}

async function copyDurably(from: string, to: string): Promise<void> {
  await fs.copyFile(from, to);
  await syncFile(to);
}
