// Goes through a folder's subfolders, one level at a time.
import type { Choices } from '../../../../src-shared/contract/choices.ts';
import { DownloadError, toFailure } from '../../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../../src-shared/contract/failure.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { legalName } from '../../files/names.ts';
import { ListingLimitError, type FoundFile, type ListedEntry, type Listing } from '../lister.ts';

/** Enough to hide the round trips, and few enough for a server that limits its clients. */
const CONCURRENT_LISTINGS = 4;
/** How often a folder must repeat inside itself to count as a loop. Real folders can be alike once or twice. */
const REPEATS_OF_A_LOOP = 3;

/** These concern one subfolder, so the others are still listed. Any other failure would hit them all. */
const failuresOfOneFolder = new Set<FailureCode>([
  'not-found',
  'refused',
  'sign-in-required',
  'server-error',
  'bad-response',
  'bad-redirect',
  'too-many-redirects',
]);

type FolderListing = Extract<Listing, { kind: 'folder' }>;

interface Folder {
  /** The server's names, from below the first folder down to this one. */
  names: string[];
  listing: FolderListing;
  /** Equal for folders that have the same entries. */
  contents: string;
  parent: Folder | undefined;
}

export interface Tree {
  files: FoundFile[];
  unlisted: Choices['unlisted'];
}

/** A name that is really a path is a server's attempt to write outside the folder. */
const isName = ({ name }: ListedEntry): boolean => !/^\.{0,2}$|[/\0]/.test(name);

function contentsOf({ entries }: FolderListing): string {
  return JSON.stringify(entries.map(({ name, isFolder, size }) => [name, isFolder, size]));
}

export class FolderWalk {
  readonly #list: (url: URL) => Task<Listing, unknown>;
  readonly #isRecursive: boolean;
  readonly #tree: Tree = { files: [], unlisted: [] };
  #entryCount = 0;

  constructor(list: (url: URL) => Task<Listing, unknown>, isRecursive: boolean) {
    this.#list = list;
    this.#isRecursive = isRecursive;
  }

  /** Rejects with a DownloadError or a ListingLimitError. */
  from(listing: FolderListing): Task<Tree, unknown> {
    return this.#walkLevel([
      this.#record({ names: [], listing, contents: contentsOf(listing), parent: undefined }),
    ]);
  }

  #walkLevel(level: Folder[]): Task<Tree, unknown> {
    const subfolders = level.flatMap((parent) =>
      parent.listing.entries
        .filter((entry) => entry.isFolder && isName(entry))
        .map((entry) => ({ parent, entry })),
    );
    if (!this.#isRecursive || subfolders.length === 0) return Task.resolve(this.#tree);
    return Task.map(subfolders, ({ parent, entry }) => this.#enter(parent, entry), {
      concurrency: CONCURRENT_LISTINGS,
    }).then((entered) => this.#walkLevel(entered.flat()));
  }

  #record(folder: Folder): Folder {
    const { names, listing } = folder;
    this.#entryCount += listing.entries.length;
    if (this.#entryCount > limits.folderEntries) throw new ListingLimitError('folderEntries');
    if (names.length > limits.folderDepth) throw new ListingLimitError('folderDepth');
    const folders = names.map(legalName);
    for (const { name, url, size } of listing.entries.filter((entry) => !entry.isFolder && isName(entry))) {
      this.#tree.files.push({ folders, name: legalName(name), url, size });
    }
    return folder;
  }

  /** Resolves with no folder if the entry is a loop, leads out of its parent, or cannot be listed. */
  #enter(parent: Folder, { name, url }: ListedEntry): Task<Folder[], unknown> {
    const names = [...parent.names, name];
    return this.#list(url)
      .then((listing) => {
        if (listing.kind !== 'folder') throw new DownloadError('bad-response', 'it has no directory index');
        if (!isBelow(listing, parent.listing)) return [];
        const folder = { names, listing, contents: contentsOf(listing), parent };
        return this.#isLoop(folder).then((isLoop) => (isLoop ? [] : [this.#record(folder)]));
      })
      .catch((error) => {
        if (!(error instanceof DownloadError) || !failuresOfOneFolder.has(error.code)) throw error;
        this.#tree.unlisted.push({ path: names.map(legalName).join('/'), failure: toFailure(error) });
        return [];
      });
  }

  /**
   * A web server shows a symbolic link as an ordinary folder. One that loops has the contents of a folder above it, and
   * the way from there to it can be repeated without end.
   */
  #isLoop(folder: Folder): Task<boolean, unknown> {
    let twin = folder.parent;
    while (twin && twin.contents !== folder.contents) twin = twin.parent;
    if (!twin) return Task.resolve(false);
    const cycle = folder.names.slice(twin.names.length);
    const repeated = Array.from({ length: REPEATS_OF_A_LOOP }, () => cycle).flat();
    return this.#leadsOn(folder.listing, repeated);
  }

  /** Whether there is a folder at the path `names` below `listing`. */
  #leadsOn(listing: Listing, [name, ...rest]: string[]): Task<boolean, unknown> {
    if (listing.kind !== 'folder') return Task.resolve(false);
    if (name === undefined) return Task.resolve(true);
    const entry = listing.entries.find((each) => each.isFolder && each.name === name);
    return entry ? this.#list(entry.url).then((next) => this.#leadsOn(next, rest)) : Task.resolve(false);
  }
}

function isBelow({ location }: FolderListing, parent: FolderListing): boolean {
  return location !== parent.location && location.startsWith(parent.location);
}
