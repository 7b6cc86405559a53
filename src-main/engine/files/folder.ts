// Creates download folders, and syncs them.
import fs from 'node:fs/promises';
import path from 'node:path';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';
import { asDiskError } from './disk-errors.ts';
import { platform } from './platform.ts';

/** Creates the folder if it is missing, and checks that it can be written. */
export async function prepareFolder(folder: string): Promise<void> {
  try {
    await makeFolder(folder);
    await fs.access(folder, fs.constants.W_OK | fs.constants.X_OK);
  } catch (error) {
    const isFile = ['EEXIST', 'ENOTDIR'].includes(systemCode(error) ?? '');
    throw isFile ? new DownloadError('disk-error', `${folder} is not a folder`) : asDiskError(error, folder);
  }
}

/** Node's recursive mkdir spins for ever where a parent exists but reports ENOENT, as /proc does. */
async function makeFolder(folder: string): Promise<void> {
  const found = await fs.stat(folder).catch(() => undefined);
  if (found?.isDirectory()) return;
  const parent = path.dirname(folder);
  if (!found && parent !== folder) await makeFolder(parent);
  await fs.mkdir(folder).catch(async (error: unknown) => {
    if (systemCode(error) === 'ENOENT' && parent !== folder)
      throw new DownloadError('folder-read-only', parent);
    if (systemCode(error) !== 'EEXIST' || !(await fs.stat(folder)).isDirectory()) throw error;
  });
}

/** By folder: the sync in progress, and the one queued to follow it. */
const syncs = new Map<string, { running: Promise<void>; next?: Promise<void> }>();

/** Makes the folder's entries survive a power cut. Callers that arrive during one sync share the next sync. */
export function syncFolder(folder: string): Promise<void> {
  if (!platform.syncsFolders) return Promise.resolve();
  const current = syncs.get(folder);
  if (current) {
    const again = (): Promise<void> => syncFolder(folder);
    current.next ??= current.running.then(again, again);
    return current.next;
  }
  const running = syncNow(folder).finally(() => syncs.delete(folder));
  syncs.set(folder, { running });
  return running;
}

async function syncNow(folder: string): Promise<void> {
  let handle;
  try {
    handle = await fs.open(folder, 'r');
    await handle.sync();
  } catch (error) {
    // Some network volumes cannot sync a folder, and a write-only folder cannot be opened.
    if (!['EINVAL', 'ENOTSUP', 'EACCES'].includes(systemCode(error) ?? '')) throw error;
  } finally {
    await handle?.close();
  }
}
