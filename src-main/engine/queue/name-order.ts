import { Task } from '../../../src-shared/task/index.ts';
import { foldName, nameFromUrl } from '../files/names.ts';
import type { Entry } from '../store/entry.ts';
import type { DownloadRepository } from './download-repository.ts';
import type { RunningDownload } from './running-download.ts';

/** How long a finished file waits for earlier downloads to learn their names. A slow server must not hold it up. */
const NAME_TIMEOUT_MS = 3000;
const NAME_POLL_MS = 20;

/**
 * Numbers the files of one list that have the same name in the list's order, whichever finishes first. A download
 * that is about to take its name leaves one free name for each earlier download that will want the same.
 */
export class NameOrder {
  readonly #repository: DownloadRepository;
  readonly #running: ReadonlyMap<string, RunningDownload>;
  /** The downloads that have gone on to reserve their names, and so need none left for them. */
  readonly #named = new WeakSet<RunningDownload>();

  constructor(repository: DownloadRepository, running: ReadonlyMap<string, RunningDownload>) {
    this.#repository = repository;
    this.#running = running;
  }

  async namesToLeave(id: string, name: string): Promise<number> {
    const entry = this.#repository.entry(id);
    // Where the server chose the name, it may give the same one to links that look different.
    if (entry.requestedName === null && name !== nameFromUrl(entry.url))
      await this.#untilNamesAreKnown(entry);

    const folded = foldName(name);
    const rivals = this.#earlierThan(entry).filter((other) => foldName(other.name) === folded);
    const running = this.#running.get(id);
    if (running) this.#named.add(running);
    return rivals.length;
  }

  async #untilNamesAreKnown(entry: Entry): Promise<void> {
    const isConnecting = ({ id }: Entry): boolean => {
      const progress = this.#running.get(id)?.progress;
      return !progress || (progress.name === null && progress.activity.phase === 'connecting');
    };
    const deadline = performance.now() + NAME_TIMEOUT_MS;
    while (this.#earlierThan(entry).some(isConnecting) && performance.now() < deadline) {
      await Task.delay(NAME_POLL_MS);
    }
  }

  /** A list starts in order, so its earlier downloads that have not ended are all running. */
  #earlierThan({ addedAt, folder, position }: Entry): Entry[] {
    return [...this.#running.values()]
      .filter((running) => !this.#named.has(running))
      .map(({ id }) => this.#repository.entry(id))
      .filter((other) => other.addedAt === addedAt && other.folder === folder && other.position < position);
  }
}
