import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { limits } from '../../../src-shared/contract/limits.ts';
import { invalid } from './values.ts';

export const nameOfInput = (file: string): string => (file === '-' ? 'standard input' : file);

/** Reads a file, or standard input for `-`. Fails at the size limit, since a pipe may have no end. */
export async function readInput(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  const checkSize = (bytes: number): void => {
    if (bytes > limits.listBytes)
      throw new Error(`it is larger than the limit of ${limits.listBytes / 1024 ** 2} MiB`);
  };
  try {
    if (file !== '-') checkSize((await stat(file)).size);
    const stream: AsyncIterable<Buffer> = file === '-' ? process.stdin : createReadStream(file);
    for await (const chunk of stream) {
      size += chunk.length;
      checkSize(size);
      chunks.push(chunk);
    }
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    throw invalid(`Cannot read ${nameOfInput(file)}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
  }
  return Buffer.concat(chunks);
}
