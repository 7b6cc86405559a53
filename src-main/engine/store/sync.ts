import { open } from 'node:fs/promises';

async function sync(path: string, flags: string): Promise<void> {
  const file = await open(path, flags);
  try {
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Windows syncs only through a handle that may write. */
export const syncFile = (path: string): Promise<void> => sync(path, 'r+');

/** Makes a new name last. Windows and some volumes cannot sync a folder, and journal its names themselves. */
export const syncFolder = (path: string): Promise<void> => sync(path, 'r').catch(() => undefined);
