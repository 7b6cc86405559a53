// Gives a complete and verified torrent its final name.
import fs from 'node:fs/promises';
import path from 'node:path';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Verification } from '../../../../src-shared/contract/download.ts';
import { unlessMissing } from '../../files/disk-errors.ts';
import type { FolderNames } from '../../files/folder-names.ts';
import { hashRange } from '../../files/hashing.ts';
import { withSuffix } from '../../files/names.ts';
import { discardPart } from '../../files/part-path.ts';
import { awaitTask } from '../../transfer/await-task.ts';
import { moveToFinalName } from '../../transfer/final-name.ts';
import type { Checkpoint, Job, SavedFile } from '../protocol.ts';
import type { Layout } from './layout.ts';
import { contentPathIn } from './storage.ts';

/** Text that a file or folder keeps when it is renamed, and that another at the same path does not have. */
async function identityOf(file: string): Promise<string | undefined> {
  const found = await unlessMissing(fs.lstat(file, { bigint: true }));
  return found && `${found.ino}:${found.birthtimeNs}`;
}

/** What the checkpoint's `protocolState` holds, as JSON. */
export interface TorrentState {
  /** The bitfield of the pieces that are on the disk, in base64. */
  pieces: string;
  /** Set with `finalPath`: how to recognise the content there. */
  identity?: string | undefined;
}

export const stateOf = (checkpoint: Checkpoint | null): TorrentState =>
  checkpoint?.protocolState ? (JSON.parse(checkpoint.protocolState) as TorrentState) : { pieces: '' };

/** Refuses, before any piece is fetched, what the job asks for that cannot be done with this torrent. */
export function checkJob(job: Job, { metainfo, size }: Layout): void {
  if (job.size !== null && job.size !== size)
    throw new DownloadError('different-file', `${size} bytes instead of ${job.size}`);
  if (job.continueFrom !== null)
    throw new DownloadError('torrent-option', "it cannot continue from another program's file");
  if (job.conditionalGet) throw new DownloadError('torrent-option', 'it has no time of last change');
  if (metainfo.isFolder && job.checksum)
    throw new DownloadError('torrent-option', 'a folder has no checksum');
  if (metainfo.isFolder && job.allowOverwrite)
    throw new DownloadError('torrent-option', 'a folder is never overwritten');
}

/** The saved torrent, if an earlier run stopped just after it had renamed the content. */
export async function recoverRenamed(
  job: Job,
  checkpoint: Checkpoint | null,
): Promise<SavedFile | undefined> {
  if (!checkpoint?.finalPath) return undefined;
  const identity = await identityOf(checkpoint.finalPath);
  if (!identity || identity !== stateOf(checkpoint).identity) return undefined;
  await discardPart(job.partPath);
  return { path: checkpoint.finalPath, size: checkpoint.size ?? 0, verified: job.checksum };
}

async function hasChecksum(file: string, checksum: Verification, signal: AbortSignal): Promise<boolean> {
  const handle = await fs.open(file, 'r');
  try {
    const whole = { start: 0, end: (await handle.stat()).size };
    return (await awaitTask(signal, hashRange(handle, checksum.algorithm, whole))) === checksum.hex;
  } finally {
    await handle.close();
  }
}

/** With `skipExisting`: the file or folder that has the name already, unless it contradicts the user's checksum. */
export async function findExisting(
  job: Job,
  name: string,
  { metainfo, size }: Layout,
  signal: AbortSignal,
): Promise<SavedFile | undefined> {
  const existing = path.join(job.folderFor(name), name);
  const found = job.skipExisting ? await unlessMissing(fs.stat(existing)) : undefined;
  if (found?.isDirectory() !== metainfo.isFolder) return undefined;
  if (job.checksum && !(await hasChecksum(existing, job.checksum, signal))) return undefined;
  return {
    path: existing,
    size: metainfo.isFolder ? size : found.size,
    verified: job.checksum,
    wasKept: true,
  };
}

interface Finishing {
  job: Job;
  names: FolderNames;
  /** It lists every piece. */
  checkpoint: Checkpoint;
  save(checkpoint: Checkpoint | null): Promise<void>;
  signal: AbortSignal;
}

/** The final path is saved before the rename, so that `recoverRenamed` can carry on after a crash. */
export async function finish({ job, names, checkpoint, save, signal }: Finishing): Promise<SavedFile> {
  const { name, size } = checkpoint;
  const content = contentPathIn(job.partPath);
  if (job.checksum && !(await hasChecksum(content, job.checksum, signal))) {
    const marked = { name: withSuffix(name, '.mismatch'), ifTaken: 'number' } as const;
    const keptAs = await moveToFinalName(job, names, content, marked, () => save(null));
    await discardPart(job.partPath);
    throw new DownloadError('checksum-mismatch', keptAs);
  }

  const state: TorrentState = { ...stateOf(checkpoint), identity: await identityOf(content) };
  const ifTaken = job.allowOverwrite ? 'replace' : job.exactName ? 'fail' : 'number';
  const savedPath = await moveToFinalName(job, names, content, { name, ifTaken }, (finalPath) =>
    save({ ...checkpoint, finalPath, protocolState: JSON.stringify(state) }),
  );
  await discardPart(job.partPath);
  return { path: savedPath, size: size ?? 0, verified: job.checksum };
}
