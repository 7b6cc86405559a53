// Commands on the file of a finished download: finding, moving and verifying it.
import fs from 'node:fs/promises';
import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { asDiskError } from '../files/disk-errors.ts';
import { hashRange } from '../files/hashing.ts';
import { moveWithoutReplacing } from '../files/move-file.ts';
import { legalName } from '../files/names.ts';
import { nameFields } from '../queue/download-repository.ts';
import type { Argument, Context } from './context.ts';
import { badDestination, checkAllowed, resolveFolder, withFolders } from './destinations.ts';
import { isNotFound } from './missing-files.ts';

const quoted = JSON.stringify;

/** Returns the file's path without symbolic links, so that the file that was checked is the one that is opened. */
export async function locateFile(context: Context, id: string): Promise<string> {
  const { repository, allowedFolders } = context;
  const entry = repository.listedEntry(id);
  if (entry.state !== 'finished')
    throw new CommandError('wrong-state', `A download that is ${entry.state} has no finished file`);
  const file = repository.view(entry).path;
  const notAllowed = new CommandError('not-allowed', `A remote caller may not use ${quoted(file)}`);
  // Otherwise a remote caller could reach any file of the folder, by adding a download of its name that skips it.
  if (allowedFolders !== null && entry.wasKept && !entry.addedLocally) throw notAllowed;
  await checkAllowed(context, file, 'id').catch(() => Promise.reject(notAllowed));
  try {
    const real = await fs.realpath(file);
    if ((await fs.stat(real)).isFile()) return real;
  } catch (error) {
    if (!isNotFound(error)) throw badDestination(asDiskError(error, path.dirname(file)), 'id');
    throw new CommandError('wrong-state', `${quoted(file)} has been moved or deleted`);
  }
  throw new CommandError('wrong-state', `${quoted(file)} is not a file`);
}

export async function moveFile(context: Context, argument: Argument<'moveFile'>): Promise<void> {
  const { store, repository, queue } = context;
  const { id } = argument;
  if (argument.name !== undefined && legalName(argument.name) !== argument.name) {
    const message = `A file cannot have this name. ${quoted(legalName(argument.name))} would do`;
    throw new CommandError('invalid', message, 'name');
  }
  await queue.locks.withLock([id], async () => {
    await locateFile(context, id);
    const current = repository.view(repository.entry(id));
    const name = argument.name ?? current.name;
    const folder = argument.folder === undefined ? current.folder : resolveFolder(context, argument.folder);
    const destination = path.join(folder, name);
    if (destination === current.path) return;

    const record = async (): Promise<void> => {
      const entry = repository.entry(id);
      repository.log(id, { what: 'moved', from: current.path });
      repository.change(entry, { ...nameFields(name), savedFolder: folder === entry.folder ? null : folder });
      await store.saved();
    };
    await withFolders(context, [[folder, 'folder']], async () => {
      const isMoved = await moveWithoutReplacing(current.path, destination, record).catch((error: unknown) =>
        Promise.reject(badDestination(asDiskError(error, folder), 'folder')),
      );
      if (!isMoved)
        throw new CommandError('bad-destination', `${quoted(destination)} already exists`, 'name');
    });
  });
}

async function hashFile(
  file: string,
  algorithm: Argument<'verifyFile'>['checksum']['algorithm'],
): Promise<string> {
  const handle = await fs.open(file);
  try {
    return await hashRange(handle, algorithm, { start: 0, end: (await handle.stat()).size });
  } finally {
    await handle.close();
  }
}

export async function verifyFile(
  context: Context,
  { id, checksum }: Argument<'verifyFile'>,
): Promise<{ matches: boolean; actual: string }> {
  const { store, repository } = context;
  const file = await locateFile(context, id);
  const { endedAt } = repository.entry(id);
  const actual = await hashFile(file, checksum.algorithm).catch((error: unknown) =>
    Promise.reject(badDestination(asDiskError(error, path.dirname(file)), 'id')),
  );
  const matches = actual === checksum.hex;
  const entry = repository.entry(id);
  // Hashing takes no lock, so the download may have been started again meanwhile.
  if (entry.endedAt !== endedAt) return { matches, actual };

  if (matches) {
    const verification = { ...checksum, source: 'user' } as const;
    repository.log(id, { what: 'verified', verification });
    repository.change(entry, { verified: verification, mismatch: null });
  } else if (entry.verified?.algorithm === checksum.algorithm && entry.verified.hex !== actual) {
    // The file has changed since it was verified.
    repository.change(entry, { verified: null });
  }
  await store.saved();
  return { matches, actual };
}
