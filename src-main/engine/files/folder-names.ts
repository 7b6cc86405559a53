// Which names are taken in a folder, whatever their letter case.
import fs from 'node:fs/promises';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { foldName, numberedName } from './names.ts';

/** A folder's listing is cached for longer the more names it has, so that a download costs the same in any folder. */
const LISTING_CACHE_MS_PER_NAME = 0.1;

interface Listing {
  names: Promise<Set<string>>;
  /** By `performance.now()`. Infinity while the folder is still being read. */
  staleAt: number;
}

async function list(folder: string): Promise<Set<string>> {
  // A folder that cannot be listed may be writable. `renameIfFree` still protects a file of exactly the same name.
  const names = await fs.readdir(folder).catch(() => []);
  return new Set(names.map(foldName));
}

export async function isNameTaken(folder: string, name: string): Promise<boolean> {
  return (await list(folder)).has(foldName(name));
}

export interface Reservation {
  name: string;
  /** Ends the reservation. `taken` says whether a file now has the name. */
  release(taken: boolean): Promise<void>;
}

/** Hands out free names, so that downloads which finish together never pick the same one. */
export class FolderNames {
  readonly #listings = new Map<string, Listing>();
  readonly #reserved = new Set<string>();

  /**
   * Reserves `wanted` or, if that is taken, a numbered form such as "file (1).bin". With `exact`, it throws instead
   * of numbering. `refused` lists names that are known to be taken, although the cached listing may lack them.
   */
  async reserve(folder: string, wanted: string, exact: boolean, refused: string[]): Promise<Reservation> {
    const taken = await this.#namesIn(folder);
    for (let number = 0; ; number++) {
      const name = number ? numberedName(wanted, number) : wanted;
      const folded = foldName(name);
      const key = `${folder}\0${folded}`;
      if (taken.has(folded) || this.#reserved.has(key) || refused.includes(name)) {
        if (exact) throw new DownloadError('name-taken', wanted);
        continue;
      }
      this.#reserved.add(key);
      const release = async (used: boolean): Promise<void> => {
        if (used) {
          const cached = await this.#listings.get(folder)?.names;
          cached?.add(folded);
        }
        this.#reserved.delete(key);
      };
      return { name, release };
    }
  }

  #namesIn(folder: string): Promise<Set<string>> {
    const now = performance.now();
    for (const [path, { staleAt }] of this.#listings) if (staleAt < now) this.#listings.delete(path);
    const known = this.#listings.get(folder);
    if (known) return known.names;

    const names = list(folder).then((listed) => {
      listing.staleAt = now + listed.size * LISTING_CACHE_MS_PER_NAME;
      return listed;
    });
    const listing: Listing = { names, staleAt: Infinity };
    this.#listings.set(folder, listing);
    return names;
  }
}
