import { open } from 'node:fs/promises';

/** Windows syncs only through a handle that may write. */
export async function syncFile(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.datasync().finally(() => file.close());
}
