import type { FileHandle } from 'node:fs/promises';

/** Reads from `position` into `buffer`, and returns the filled part, which is shorter where the file ends. */
export async function readAt(file: FileHandle, buffer: Buffer, position: number): Promise<Buffer> {
  const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
  return buffer.subarray(0, bytesRead);
}
