// The interface between `folder/` and a protocol that can say what a folder holds. Going through subfolders, avoiding
// loops, selecting files and making their names legal are then done for it.
import type { Choices } from '../../../src-shared/contract/choices.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { limits } from '../../../src-shared/contract/limits.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import type { Access, DownloadSettings, Services } from './protocol.ts';

export type Timeouts = Pick<DownloadSettings, 'connectMs' | 'silenceMs'>;

export interface ListedEntry {
  /** As the server gives it, so it may be no legal name at all. */
  name: string;
  url: URL;
  isFolder: boolean;
  size: number | null;
}

export type Listing =
  | {
      kind: 'folder';
      /** Where the folder really is, once links and redirects are resolved. It ends with a slash. */
      location: string;
      entries: ListedEntry[];
    }
  /** A web page that is not a directory index. Its entries are files, which may lie on any server. */
  | { kind: 'page'; title: string; url: URL; entries: ListedEntry[] }
  | { kind: 'file'; name: string; size: number | null };

/** Lists one level. Rejects with a DownloadError or a ListingLimitError. */
export type Lister = (url: URL, timeouts: Timeouts) => Task<Listing, unknown>;

/** Makes the lister for `link` and the folders below it. */
export type ListerFactory = (link: URL, access: Access, services: Services) => Lister;

export interface ExploreOptions extends Timeouts {
  recursive: boolean;
  /** Glob patterns, of which a file must match one. Undefined selects every file. */
  select: string[] | undefined;
}

/** Each of its names is one legal path component. */
export interface FoundFile {
  /** The subfolders that lead to the file. */
  folders: string[];
  name: string;
  url: URL;
  size: number | null;
}

/** What `folder/` has found at a link. */
export interface Exploration {
  kind: Listing['kind'];
  /** The legal name of the folder or the file, or the title of the page. */
  name: string;
  /** Where the link led. */
  url: URL;
  files: FoundFile[];
  unlisted: Choices['unlisted'];
}

const limitMessages = {
  folderDepth: `A folder can have at most ${limits.folderDepth} levels of subfolders`,
  folderEntries: `A folder or a page can list at most ${limits.folderEntries} files and subfolders`,
  listingBytes: `A page or a folder's listing can have at most ${limits.listingBytes / 1024 ** 2} MiB`,
};

export class ListingLimitError extends CommandError {
  constructor(limit: keyof typeof limitMessages) {
    super('invalid', limitMessages[limit], 'request.url');
  }
}

/** Collects the bytes of a listing, up to the limit. */
export class ListingBuffer {
  readonly #chunks: Buffer[] = [];
  length = 0;

  /** Copies the bytes. Returns false, and keeps none of them, if they would pass the limit. */
  add(bytes: Uint8Array): boolean {
    if (this.length + bytes.length > limits.listingBytes) return false;
    this.#chunks.push(Buffer.from(bytes));
    this.length += bytes.length;
    return true;
  }

  get bytes(): Buffer {
    return Buffer.concat(this.#chunks);
  }
}
