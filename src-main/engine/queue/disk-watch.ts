import fs from 'node:fs/promises';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { identifyFolder, isSameIdentity } from '../files/folder-identity.ts';
import { unclaimedSpace } from '../files/free-space.ts';
import type { Entry } from '../store/entry.ts';
import { partPathOf, type Storage } from './jobs.ts';

/** The failures that can end without the user doing anything in Winch, as when a drive is plugged in again. */
const DISK_FAILURES: readonly FailureCode[] = [
  'disk-full',
  'drive-away',
  'folder-missing',
  'folder-read-only',
];
/** Soon enough that plugging the disk back in seems to be what starts the download. */
const POLL_MS = 2000;
const MAX_BACKOFF_MS = 10 * 60_000;
/** Bounds the work of one poll when a whole list has failed. */
const MAX_DOWNLOADS_PER_POLL = 1000;
/** The free space to require for a download whose size is unknown. */
const UNKNOWN_SIZE_BYTES = 16 * 1024 ** 2;

const bytesNeeded = ({ size, received }: Entry): number =>
  size === null ? UNKNOWN_SIZE_BYTES : Math.max(1, size - received);

export const failedOnDisk = ({ state, failureCode }: Entry): boolean =>
  state === 'failed' && failureCode !== null && DISK_FAILURES.includes(failureCode);

const succeeds = (operation: Promise<unknown>): Promise<boolean> =>
  operation.then(
    () => true,
    () => false,
  );

/** Those of a folder's failed downloads that could go on now. Rejects if the folder is missing or read-only. */
async function resumableIn(folder: string, entries: Entry[]): Promise<string[]> {
  await fs.access(folder, fs.constants.W_OK);
  const identity = await identifyFolder(folder);
  let space = await unclaimedSpace(folder);

  const resumable: string[] = [];
  for (const entry of entries.toSorted((one, other) => bytesNeeded(one) - bytesNeeded(other))) {
    // The space is only compared where it was the trouble. Any other download finds out for itself, and says so.
    const needed = entry.failureCode === 'disk-full' ? bytesNeeded(entry) : undefined;
    if (needed !== undefined && needed > space) continue;
    const isItsFolder =
      entry.folderIdentity === null ||
      isSameIdentity(entry.folderIdentity, identity) ||
      (entry.received > 0 && (await succeeds(fs.access(partPathOf(entry)))));
    // After any other failure it is resumed all the same. It then stops at once, and says that its drive is away.
    if (!isItsFolder && entry.failureCode === 'drive-away') continue;
    space -= needed ?? 0;
    resumable.push(entry.id);
  }
  return resumable;
}

/** Resumes downloads that failed on a full or missing disk, once the disk is usable. It polls only while there are any. */
export class DiskWatch {
  readonly #storage: Storage;
  readonly #resume: (ids: string[]) => Promise<void>;
  /** By folder. A folder that seems usable but fails again, as under a quota, is tried less and less often. */
  readonly #backoffs = new Map<string, { ms: number; until: number }>();
  #poll: Task<void> | null = null;

  constructor(storage: Storage, resume: (ids: string[]) => Promise<void>) {
    this.#storage = storage;
    this.#resume = resume;
  }

  start(): void {
    if (this.#poll || this.#failed(1).length === 0) return;
    const poll: Task<void> = Task.delay(POLL_MS).then(async () => {
      // After any error the downloads stay failed, and the next poll tries again.
      const resumable = await this.#findResumable().catch(() => []);
      if (this.#poll === poll) await this.#resume(resumable).catch(() => undefined);
      if (this.#poll !== poll) return;
      this.#poll = null;
      this.start();
    });
    this.#poll = poll;
  }

  stop(): void {
    this.#poll?.cancel();
    this.#poll = null;
  }

  #failed(count: number): string[] {
    this.#storage.store.flushPending();
    return DISK_FAILURES.flatMap((code) => this.#storage.store.find.failedInQueue(code, count));
  }

  async #findResumable(): Promise<string[]> {
    const { store, repository } = this.#storage;
    const byFolder = new Map<string, Entry[]>();
    for (const entry of this.#failed(MAX_DOWNLOADS_PER_POLL).map((id) => repository.entry(id)))
      byFolder.set(entry.folder, [...(byFolder.get(entry.folder) ?? []), entry]);
    // The full disk may also hold the database. This throws if progress still cannot be saved.
    await store.saved();

    const resumable: string[] = [];
    for (const [folder, entries] of byFolder) {
      const backoff = this.#backoffs.get(folder) ?? { ms: POLL_MS / 2, until: 0 };
      if (Date.now() < backoff.until) continue;
      const ids = await resumableIn(folder, entries).catch(() => []);
      resumable.push(...ids);
      const ms = Math.min(backoff.ms * 2, MAX_BACKOFF_MS);
      if (ids.length > 0) this.#backoffs.set(folder, { ms, until: Date.now() + ms });
      else this.#backoffs.delete(folder);
    }
    return resumable;
  }
}
