import { access, readdir } from 'node:fs/promises';
import type { Download } from '../../../src-shared/contract/download.ts';
import { systemCode } from '../../../src-shared/contract/download-error.ts';

/** Once this many files of one folder have been checked, reading the folder is quicker than checking each of the rest. */
const CHECKS_BEFORE_READDIR = 250;

export const isNotFound = (error: unknown): boolean =>
  ['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '');

/** Finds the finished downloads whose files have been moved or deleted. It caches listings, so use it for one command. */
export class MissingFiles {
  readonly #checks = new Map<string, number>();
  /** The names in each folder that was read, or null if the folder itself is missing. */
  readonly #listings = new Map<string, Promise<Set<string> | null>>();

  /** Sets `status.missing`. */
  async mark(downloads: Download[]): Promise<void> {
    await Promise.all(
      downloads.map(async (download) => {
        if (download.status.state === 'finished') download.status.missing = await this.#isMissing(download);
      }),
    );
  }

  async #isMissing({ folder, name, path }: Download): Promise<boolean> {
    const checks = (this.#checks.get(folder) ?? 0) + 1;
    this.#checks.set(folder, checks);
    if (checks > CHECKS_BEFORE_READDIR) {
      const names = await this.#namesIn(folder);
      if (names === null) return true;
      // A name that is not listed may still open the file, where case or Unicode normalisation is ignored.
      if (names.has(name)) return false;
    }
    return access(path).then(() => false, isNotFound);
  }

  #namesIn(folder: string): Promise<Set<string> | null> {
    let listing = this.#listings.get(folder);
    if (!listing) {
      listing = readdir(folder).then(
        (names) => new Set(names),
        (error: unknown) => (isNotFound(error) ? null : new Set()),
      );
      this.#listings.set(folder, listing);
    }
    return listing;
  }
}
