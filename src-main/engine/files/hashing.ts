import type { FileHandle } from 'node:fs/promises';
import type { ByteRange, Checksum } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { createHasher } from './hashers.ts';
import { readAt } from './read-at.ts';

/** About a millisecond of hashing, so that the event loop is never blocked for longer. */
const CHUNK_BYTES = 512 * 1024;

/** Hashes a range of a file, and resolves with the hash in hex. The task's progress is the offset reached. */
export function hashRange(
  file: FileHandle,
  algorithm: Checksum['algorithm'],
  range: ByteRange,
): Task<string, number> {
  return new Task(({ resolve, progress, signal }) => {
    const run = async (): Promise<string> => {
      const hash = createHasher(algorithm);
      const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, range.end - range.start));
      let position = range.start;
      while (position < range.end && !signal.aborted) {
        const bytes = await readAt(file, buffer.subarray(0, range.end - position), position);
        if (bytes.length === 0) break;
        hash.update(bytes);
        position += bytes.length;
        progress(position);
      }
      return hash.digest('hex');
    };
    resolve(run());
  });
}
