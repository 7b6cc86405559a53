import { OpenFile } from './open-file.ts';

/** Windows syncs only through a handle that may write. */
export async function syncFile(path: string): Promise<void> {
  const file = await OpenFile.open(path, 'r+');
  await file.sync().finally(() => file.close());
}
