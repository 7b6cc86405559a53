import type { ByteRange, HashAlgorithm } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { OpenFile } from './open-file.ts';

/** About a millisecond of hashing, after which the engine gets its turn. */
const STEP_BYTES = 512 * 1024;

/** Resolves with the hash in hex. Its progress is the offset reached. */
export function hashRange(file: OpenFile, algorithm: HashAlgorithm, range: ByteRange): Task<string, number> {
  return new Task(({ resolve, progress, signal }) => {
    const run = async (): Promise<string> => {
      const hash = (await import('node:crypto')).createHash(algorithm);
      const buffer = Buffer.allocUnsafe(Math.min(STEP_BYTES, range.end - range.start));
      for (let at = range.start; at < range.end && !signal.aborted;) {
        const bytes = await file.read(buffer.subarray(0, range.end - at), at);
        if (bytes.length === 0) break;
        hash.update(bytes);
        progress((at += bytes.length));
      }
      return hash.digest('hex');
    };
    resolve(run());
  });
}
