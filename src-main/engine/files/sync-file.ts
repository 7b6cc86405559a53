import fs from 'node:fs/promises';

/** Makes a file's contents survive a power cut. */
export async function syncFile(path: string): Promise<void> {
  // Windows syncs only through a handle that may write.
  const file = await fs.open(path, 'r+');
  try {
    await file.datasync();
  } finally {
    await file.close();
  }
}
