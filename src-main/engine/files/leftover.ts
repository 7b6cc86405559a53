// Reads the unfinished file that a browser, wget or curl left behind.
import fs, { type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { unlessMissing } from './disk-errors.ts';
import { Fingerprint } from './fingerprint.ts';
import { readAt } from './read-at.ts';
import { containsTrailer } from './trailer.ts';

/** Safari keeps the bytes in a folder, `NAME.download`, beside this file. */
const SAFARI_METADATA = 'Info.plist';
/** Firefox writes to `NAME.part` or `STEM.RANDOM.EXTENSION.part`, and holds the name with an empty file. */
const FIREFOX_SUFFIX = '.part';
const FIREFOX_RANDOM_PART = /\.[\w-]{8}(?=(\.[^.]+)*\.part$)/;

const CHUNK_BYTES = 512 * 1024;
/** A run of zeros is noticed if it covers a whole block. */
const ZERO_BLOCK = Buffer.alloc(512);
/** How many runs of zeros are downloaded again. Each costs a request, and programs leave far fewer holes than this. */
const MAX_HOLES = 64;

/** The file that holds the bytes, given the path that the user named. Undefined if there is none. */
export async function locateLeftover(given: string): Promise<string | undefined> {
  const found = await unlessMissing(fs.stat(given));
  if (found?.isDirectory()) return locateInSafariFolder(given);
  if (!found?.isFile()) return undefined;
  return found.size > 0 ? given : ((await locateBesidePlaceholder(given)) ?? given);
}

async function locateInSafariFolder(folder: string): Promise<string | undefined> {
  if (!/\.download$/i.test(path.basename(folder))) return undefined;
  const entries = await fs.readdir(folder, { withFileTypes: true });
  const [only, another] = entries.filter(
    (entry) => entry.isFile() && entry.name !== SAFARI_METADATA && !entry.name.startsWith('.'),
  );
  return only && !another ? path.join(folder, only.name) : undefined;
}

const placeholderNamesFor = (partName: string): string[] =>
  partName.endsWith(FIREFOX_SUFFIX)
    ? [partName, partName.replace(FIREFOX_RANDOM_PART, '')].map((name) =>
        name.slice(0, -FIREFOX_SUFFIX.length),
      )
    : [];

async function locateBesidePlaceholder(placeholder: string): Promise<string | undefined> {
  const { dir, base } = path.parse(placeholder);
  const partName = (await fs.readdir(dir)).find((name) => placeholderNamesFor(name).includes(base));
  return partName && path.join(dir, partName);
}

/** Once the bytes have been moved away from `file`, removes what the browser kept with them. Never rejects. */
export async function removeCompanions(file: string): Promise<void> {
  const { dir, base } = path.parse(file);
  try {
    for (const name of placeholderNamesFor(base)) {
      const placeholder = path.join(dir, name);
      const found = await unlessMissing(fs.lstat(placeholder));
      if (found?.isFile() && found.size === 0) await fs.unlink(placeholder);
    }
    if (!/\.download$/i.test(dir)) return;
    await fs.unlink(path.join(dir, SAFARI_METADATA));
    await fs.rmdir(dir);
  } catch {
    // They are only clutter, and a folder that holds anything else must stay.
  }
}

export interface LeftoverContent {
  written: ByteRanges;
  /** The runs of zeros within `written`. They are believed only if the server has zeros there too. */
  zeros: ByteRanges;
  fingerprint: string;
}

/**
 * Works out which bytes the file has. A program that downloads in parallel, as Chrome can, or that allocates the file
 * first, leaves holes that read as zeros. So the longest runs of zeros count as missing.
 */
export async function scanLeftover(file: string, signal: AbortSignal): Promise<LeftoverContent> {
  const fingerprint = new Fingerprint();
  const zeroRuns = new ByteRanges();
  let length = 0;
  const handle = await fs.open(file, 'r');
  try {
    for await (const chunk of chunksOf(handle)) {
      signal.throwIfAborted();
      // In a damaged part file of Winch's own, old trailers lie in the holes and would pass for downloaded bytes.
      if (containsTrailer(chunk))
        return { written: new ByteRanges(), zeros: new ByteRanges(), fingerprint: '' };
      fingerprint.observe(length, chunk);
      addZeroBlocks(zeroRuns, length, chunk);
      length += chunk.length;
    }
  } finally {
    await handle.close();
  }

  const holes = [...zeroRuns]
    .sort((one, other) => other.end - other.start - (one.end - one.start))
    .slice(0, MAX_HOLES)
    .map(widenByBlock);
  const written = new ByteRanges([{ start: 0, end: length }]).without(holes);
  return { written, zeros: zeroRuns.without(holes), fingerprint: fingerprint.describe(written) };
}

/** Each chunk is overwritten by the next. */
async function* chunksOf(file: FileHandle): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let position = 0;
  for (;;) {
    const chunk = await readAt(file, buffer, position);
    if (chunk.length === 0) return;
    yield chunk;
    position += chunk.length;
  }
}

function addZeroBlocks(runs: ByteRanges, position: number, chunk: Buffer): void {
  for (let offset = 0; offset < chunk.length; offset += ZERO_BLOCK.length) {
    const end = Math.min(chunk.length, offset + ZERO_BLOCK.length);
    if (chunk[offset] !== 0 || chunk.compare(ZERO_BLOCK, 0, end - offset, offset, end) !== 0) continue;
    runs.add({ start: position + offset, end: position + end });
  }
}

/** A hole can begin and end in the middle of a block. */
const widenByBlock = ({ start, end }: ByteRange): ByteRange => ({
  start: Math.max(0, start - ZERO_BLOCK.length),
  end: end + ZERO_BLOCK.length,
});
