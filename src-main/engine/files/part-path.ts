// Where a download's working files are.
import fs from 'node:fs/promises';
import path from 'node:path';
import { asDiskError, unlessMissing } from './disk-errors.ts';
import { syncFolder } from './folder.ts';
import { withSuffix } from './names.ts';
import { whenNotBusy } from './platform.ts';

export function partPathFor(folder: string, guessedName: string, id: string): string {
  return path.join(folder, withSuffix(guessedName, `.${id}.part`));
}

/** Where an encoded part file is decoded to. Its name is no longer than the part's, which may be at the limit. */
export function decodedPathFor(partPath: string): string {
  return `${partPath.replace(/\.part$/, '')}.out`;
}

export async function discardPart(partPath: string): Promise<void> {
  for (const file of [decodedPathFor(partPath), partPath])
    await unlessMissing(whenNotBusy(() => fs.unlink(file)));
}

/** Moves a part file to another folder, and returns its note, or null if there was no file to move. */
export async function movePart<Note>(from: string, to: string, note: Note | null): Promise<Note | null> {
  if (from === to) return note;
  if (!note || !(await unlessMissing(fs.stat(from)))) return discardPart(from).then(() => null);
  try {
    await fs.rename(from, to).catch(() => copyDurably(from, to));
    await syncFolder(path.dirname(to));
  } catch (error) {
    throw asDiskError(error, path.dirname(to));
  }
  // A read-only folder may be the reason for the move; the old copy then has to stay.
  await discardPart(from).catch(() => undefined);
  return note;
}

async function copyDurably(from: string, to: string): Promise<void> {
  await fs.copyFile(from, to);
  const copy = await fs.open(to, 'r+');
  await copy.datasync().finally(() => copy.close());
}
