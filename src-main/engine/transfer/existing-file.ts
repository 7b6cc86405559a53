import fs from 'node:fs/promises';
import path from 'node:path';
import { unlessMissing } from '../files/disk-errors.ts';
import { hashRange } from '../files/hashing.ts';
import { hasFileExtension } from '../files/kind.ts';
import { nameFromUrl } from '../files/names.ts';
import type { Job, SavedFile, Validators } from '../protocols/protocol.ts';
import { awaitTask } from './await-task.ts';
import type { FileVersion } from './consistency/file-version.ts';

interface Found {
  saved: SavedFile;
  modifiedAt: number;
  /** Known only if Winch saved this file, from the same link. */
  etag: string | null;
}

/** What the folder says before any request is made. */
export interface EarlyVerdict {
  /** The download is not needed. */
  kept?: SavedFile;
  /** The file to keep if the server answers a request with these validators by saying that nothing has changed. */
  condition?: { validators: Validators; kept: SavedFile };
}

/** Whether the job may end by keeping a file that is in its folder. A file to continue from is not a finished one. */
export const mayKeepExisting = (job: Job): boolean =>
  (job.skipExisting || job.conditionalGet) && job.continueFrom === null;

/** Looks for the file under the name that the user chose, or that the link plainly gives. */
export async function judgeBeforeRequest(job: Job, link: string, signal: AbortSignal): Promise<EarlyVerdict> {
  const name = job.name ?? nameFromUrl(link);
  const found = job.name !== null || hasFileExtension(name) ? await find(job, name, signal) : undefined;
  if (!found) return {};
  if (!job.conditionalGet) return { kept: found.saved };
  const validators = { etag: found.etag, modified: new Date(found.modifiedAt).toUTCString() };
  return { condition: { validators, kept: found.saved } };
}

/** The file to keep, now that a response has given the name. Not every server heeds a conditional request. */
export async function judgeByResponse(
  job: Job,
  { name, size, encoding, validators }: FileVersion,
  signal: AbortSignal,
): Promise<SavedFile | undefined> {
  const found = await find(job, name, signal);
  if (!found || !job.conditionalGet) return found?.saved;
  const hasOtherSize = size !== null && !encoding && size !== found.saved.size;
  // A date alone misses a change within the same second, and a return to an older version.
  if (found.etag !== null && validators.etag !== null) {
    return !hasOtherSize && found.etag === validators.etag ? found.saved : undefined;
  }
  // Without a date from the server this is NaN, and the file is downloaded.
  const modifiedAt = Date.parse(validators.modified ?? '');
  return !hasOtherSize && modifiedAt <= found.modifiedAt ? found.saved : undefined;
}

/** The file of this name in the destination, unless it contradicts a size or a checksum that the user gave. */
async function find(job: Job, name: string, signal: AbortSignal): Promise<Found | undefined> {
  const file = path.join(job.folderFor(name), name);
  const found = await unlessMissing(fs.stat(file));
  if (!found?.isFile() || (job.size !== null && found.size !== job.size)) return undefined;

  if (job.checksum) {
    const handle = await fs.open(file, 'r');
    const hashing = hashRange(handle, job.checksum.algorithm, { start: 0, end: found.size });
    const hex = await awaitTask(signal, hashing).finally(() => handle.close());
    if (hex !== job.checksum.hex) return undefined;
  }
  const saved = { path: file, size: found.size, verified: job.checksum, wasKept: true };
  const copy = job.previousCopy;
  const etag = copy?.path === file && copy.size === found.size ? copy.etag : null;
  return { saved, modifiedAt: found.mtimeMs, etag };
}
