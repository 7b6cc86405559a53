// Which names are taken in a folder, whatever their letter case.
import fs from 'node:fs/promises';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { foldName, numberedName } from './names.ts';
import { idInPartName } from './part-path.ts';

/** A folder's listing is cached for longer the more names it has, so that a download costs the same in any folder. */
const LISTING_CACHE_MS_PER_NAME = 0.1;

interface FolderContents {
  /** Every name, as `foldName` gives it. */
  folded: Set<string>;
  /** The files that are named like part files. */
  partNames: string[];
}

interface Listing {
  contents: Promise<FolderContents>;
  /** By `performance.now()`. Infinity while the folder is still being read. */
  staleAt: number;
}

async function list(folder: string): Promise<FolderContents> {
  // A folder that cannot be listed may be writable. `renameIfFree` still protects a file of exactly the same name.
  const entries = await fs.readdir(folder, { withFileTypes: true }).catch(() => []);
  const parts = entries.filter((entry) => entry.isFile() && idInPartName(entry.name) !== undefined);
  return {
    folded: new Set(entries.map(({ name }) => foldName(name))),
    partNames: parts.map(({ name }) => name),
  };
}

export async function isNameTaken(folder: string, name: string): Promise<boolean> {
  return (await list(folder)).folded.has(foldName(name));
}

interface ReservationRules {
  /** Throw if the name is taken, instead of numbering it. */
  isExact: boolean;
  /** How many free names to pass over, for downloads that should get the lower numbers. */
  namesToLeave: number;
  /** Names that are known to be taken, although the cached listing may lack them. */
  refused: string[];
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

  /** Reserves `wanted` or, if that is taken, a numbered form such as "file (1).bin". */
  async reserve(
    folder: string,
    wanted: string,
    { isExact, namesToLeave, refused }: ReservationRules,
  ): Promise<Reservation> {
    const taken = (await this.#contentsOf(folder)).folded;
    let namesLeft = 0;
    for (let number = 0; ; number++) {
      const name = number ? numberedName(wanted, number) : wanted;
      const folded = foldName(name);
      const key = `${folder}\0${folded}`;
      if (taken.has(folded) || this.#reserved.has(key) || refused.includes(name)) {
        if (isExact) throw new DownloadError('name-taken', wanted);
        continue;
      }
      if (namesLeft < namesToLeave) {
        namesLeft++;
        continue;
      }
      this.#reserved.add(key);
      const release = async (used: boolean): Promise<void> => {
        if (used) {
          const cached = await this.#listings.get(folder)?.contents;
          cached?.folded.add(folded);
        }
        this.#reserved.delete(key);
      };
      return { name, release };
    }
  }

  /** The files in the folder that are named like part files. Some may have gone since the folder was listed. */
  async partNamesIn(folder: string): Promise<string[]> {
    return (await this.#contentsOf(folder)).partNames;
  }

  #contentsOf(folder: string): Promise<FolderContents> {
    const now = performance.now();
    for (const [path, { staleAt }] of this.#listings) if (staleAt < now) this.#listings.delete(path);
    const known = this.#listings.get(folder);
    if (known) return known.contents;

    const contents = list(folder).then((listed) => {
      listing.staleAt = now + listed.folded.size * LISTING_CACHE_MS_PER_NAME;
      return listed;
    });
    const listing: Listing = { contents, staleAt: Infinity };
    this.#listings.set(folder, listing);
    return contents;
  }
}
