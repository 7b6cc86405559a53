// Finds the files that a link to a folder or a web page offers, whichever protocol lists them.
import { Task } from '../../../../src-shared/task/index.ts';
import { legalName, nameFromUrl } from '../../files/names.ts';
import {
  type Exploration,
  type ExploreOptions,
  type FoundFile,
  type Lister,
  type Listing,
} from '../lister.ts';
import { isTransient } from '../transient-errors.ts';
import { selector } from './selection.ts';
import { FolderWalk } from './walk.ts';

export { selector };

/** Brief, because the user is waiting for the list. */
const RETRY_POLICY = { limit: 3, backoff: { firstMs: 250, maxMs: 2000 } };

const collator = new Intl.Collator('en', { numeric: true });
const pathOf = ({ folders, name }: FoundFile): string => [...folders, name].join('/');

/** Rejects with a DownloadError, or with a CommandError for a bad pattern or a limit that was passed. */
export function explore(
  link: URL,
  lister: Lister,
  { recursive, select, ...timeouts }: ExploreOptions,
  locale: string,
): Task<Exploration, unknown> {
  const isSelected = selector(select);
  const list = (url: URL): Task<Listing, unknown> =>
    Task.retry(() => lister(url, timeouts), { ...RETRY_POLICY, when: (error) => isTransient(error, false) });

  return list(link).then((listing): Exploration | Task<Exploration, unknown> => {
    const { kind } = listing;
    if (kind === 'file') {
      const file = { folders: [], name: legalName(listing.name), url: link, size: listing.size };
      return { kind, name: file.name, url: link, files: [file].filter(isSelected), unlisted: [] };
    }
    if (kind === 'page') {
      const files = listing.entries.map(({ name, url, size }) => ({ folders: [], name, url, size }));
      const name = listing.title || nameFromUrl(link.href, locale);
      return { kind, name, url: listing.url, files: files.filter(isSelected), unlisted: [] };
    }
    return new FolderWalk(list, recursive).from(listing).then(({ files, unlisted }) => ({
      kind,
      name: nameFromUrl(link.href, locale),
      url: link,
      files: files.filter(isSelected).sort((a, b) => collator.compare(pathOf(a), pathOf(b))),
      unlisted,
    }));
  });
}
