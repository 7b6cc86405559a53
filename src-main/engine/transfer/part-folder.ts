import fs from 'node:fs/promises';
import path from 'node:path';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { unlessMissing } from '../files/disk-errors.ts';
import { identifyFolder, isSameIdentity } from '../files/folder-identity.ts';
import type { Job } from '../protocols/protocol.ts';

/** Downloads that start within this time of each other share one look at their folder, which a list of small files needs. */
const SHARED_LOOK_MS = 100;

let lastLook: { folder: string; at: number; identity: Promise<string> } | undefined;

function recentIdentity(folder: string): Promise<string> {
  const now = performance.now();
  if (lastLook?.folder !== folder || now - lastLook.at > SHARED_LOOK_MS) {
    lastLook = { folder, at: now, identity: identifyFolder(folder) };
  }
  return lastLook.identity;
}

/** The folders that have refused a write out of order, as some cloud mounts do. */
const sequentialFolders = new Set<string>();

/** The folder of a download's part file. Whatever is at its path may be another folder, if its drive is away. */
export class PartFolder {
  readonly path: string;
  readonly #job: Job;
  #identity: string | null;

  constructor(job: Job) {
    this.path = path.dirname(job.partPath);
    this.#job = job;
    this.#identity = job.folderIdentity;
  }

  /** Whether files in this folder can only be written from start to end, and so by one connection. */
  get isSequential(): boolean {
    return sequentialFolders.has(this.path);
  }

  markSequential(): void {
    sequentialFolders.add(this.path);
  }

  /** Rejects if the folder is missing, or if another has taken its place. */
  async confirm(): Promise<void> {
    const current = await identifyFolder(this.path);
    if (this.#matches(current)) return;
    // A folder that has the part file is the right one, even if it was copied to a new drive.
    const isAnother = this.#identity !== null && !(await unlessMissing(fs.stat(this.#job.partPath)));
    if (isAnother) throw new DownloadError('drive-away', this.path);
    this.#identity = current;
    this.#job.store.saveFolderIdentity(current);
  }

  /** Like `confirm`, but is satisfied if the folder was in place a moment ago. */
  async confirmRecent(): Promise<void> {
    const recent = await recentIdentity(this.path).catch(() => undefined);
    if (recent === undefined || !this.#matches(recent)) await this.confirm();
  }

  #matches(identity: string): boolean {
    return this.#identity !== null && isSameIdentity(this.#identity, identity);
  }
}
