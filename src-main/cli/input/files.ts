import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { limits } from '../../../src-shared/contract/limits.ts';
import type { Cookie } from '../../../src-shared/contract/request.ts';
import { readCookieFile } from '../../engine/intake/index.ts';
import { printError } from '../output/streams.ts';
import { invalid, labelErrors } from './values.ts';

export const nameOfInput = (file: string): string => (file === '-' ? 'standard input' : file);

function checkSize(bytes: number): void {
  if (bytes > limits.listBytes)
    throw new Error(`it is larger than the limit of ${limits.listBytes / 1024 ** 2} MiB`);
}

/** Fails at the size limit, since a pipe may have no end. */
async function readStream(stream: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    checkSize(size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads a file, or standard input for `-`. */
export async function readInput(file: string): Promise<Buffer> {
  try {
    if (file === '-') return await readStream(process.stdin);
    const stats = await stat(file);
    checkSize(stats.size);
    // A regular file is read into one buffer, which takes half the memory of joining chunks.
    return await (stats.isFile() && stats.size > 0 ? readFile(file) : readStream(createReadStream(file)));
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    throw invalid(`Cannot read ${nameOfInput(file)}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
  }
}

/** Reads a cookie file, and prints a notice for each entry that is skipped. */
export async function readCookies(file: string): Promise<Cookie[]> {
  const content = await readInput(file);
  const name = nameOfInput(file);
  return labelErrors(name, () => readCookieFile(content, (notice) => printError(`${name}: ${notice}`)));
}
