import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { hasFreeSpace } from '../files/folder.ts';
import type { Entry } from '../store/entry.ts';
import type { Storage } from './jobs.ts';

const CAUSES: readonly FailureCode[] = ['disk-full', 'folder-missing', 'folder-read-only'];
/** Soon enough that plugging the disk back in seems to be what starts the download. */
const POLL_MS = 2000;
const LONGEST_REST_MS = 10 * 60_000;
/** Bounds the work of one look when a whole list has failed. */
const MOST_IN_ONE_LOOK = 1000;
/** The room to ask for when the size is unknown. */
const SOME_ROOM_BYTES = 16 * 1024 ** 2;

const roomFor = ({ size, received }: Entry): number => (size === null ? SOME_ROOM_BYTES : size - received);

export const failedOnDisk = ({ state, failureCode }: Entry): boolean =>
  state === 'failed' && failureCode !== null && CAUSES.includes(failureCode);

/** Queues downloads again once the disk that failed them can take them. It polls only while there are some. */
export class DiskWatch {
  readonly #storage: Storage;
  readonly #resume: (ids: string[]) => Promise<void>;
  /** A folder that seems fine and fails again, as under a quota, is tried ever more rarely. */
  readonly #rests = new Map<string, { ms: number; until: number }>();
  #next: Task<void> | null = null;

  constructor(storage: Storage, resume: (ids: string[]) => Promise<void>) {
    this.#storage = storage;
    this.#resume = resume;
  }

  start(): void {
    if (this.#next || this.#failed(1).length === 0) return;
    const next: Task<void> = Task.delay(POLL_MS).then(async () => {
      // Whatever went wrong, they stay failed until the next look.
      const mended = await this.#mended().catch(() => []);
      if (this.#next === next) await this.#resume(mended).catch(() => undefined);
      if (this.#next !== next) return;
      this.#next = null;
      this.start();
    });
    this.#next = next;
  }

  stop(): void {
    this.#next?.cancel();
    this.#next = null;
  }

  #failed(count: number): string[] {
    this.#storage.store.flushPending();
    return CAUSES.flatMap((code) => this.#storage.store.find.failedInQueue(code, count));
  }

  async #mended(): Promise<string[]> {
    const { store, repository } = this.#storage;
    const byFolder = new Map<string, Entry[]>();
    for (const entry of this.#failed(MOST_IN_ONE_LOOK).map((id) => repository.entry(id)))
      byFolder.set(entry.folder, [...(byFolder.get(entry.folder) ?? []), entry]);
    // The disk that was full may be the data folder's.
    await store.saved();

    const mended: string[] = [];
    for (const [folder, entries] of byFolder) {
      const rest = this.#rests.get(folder) ?? { ms: POLL_MS / 2, until: 0 };
      if (Date.now() < rest.until) continue;
      const before = mended.length;
      for (const entry of entries.sort((one, other) => roomFor(one) - roomFor(other))) {
        if (!(await hasFreeSpace(folder, roomFor(entry)))) break;
        mended.push(entry.id);
      }
      const ms = Math.min(rest.ms * 2, LONGEST_REST_MS);
      if (mended.length > before) this.#rests.set(folder, { ms, until: Date.now() + ms });
      else this.#rests.delete(folder);
    }
    return mended;
  }
}
