// Lists an HTTP directory index, or the links of any other web page.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { decodePrefix } from '../../files/decoding.ts';
import { impliesNonHtml } from '../../files/kind.ts';
import { decodeGuessingCharset, percentBytes } from '../../files/names-charset.ts';
import { nameFromUrl } from '../../files/names.ts';
import { readPageLinks } from '../../intake/web-page.ts';
import { httpSources } from '../http/index.ts';
import {
  ListingBuffer,
  ListingLimitError,
  type ListedEntry,
  type ListerFactory,
  type Listing,
  type Timeouts,
} from '../lister.ts';
import type { ResponseInfo, Source } from '../source.ts';

/** How Apache, nginx, lighttpd and Python title an index, and how IIS and Caddy do. */
const INDEX_TITLE = /^(?:index of|directory listing)\b|^(?:\S+ - )?\/.*\/$/i;

const isPage = ({ mediaType, looksLike }: ResponseInfo): boolean =>
  looksLike === 'page' || mediaType === 'text/html' || mediaType === 'application/xhtml+xml';

/** Adds the rest of a page to `buffer`, as far as one response goes. The body of any other file is not read. */
function fetchInto(buffer: ListingBuffer, source: Source, timeouts: Timeouts): Task<ResponseInfo> {
  return new Task(({ resolve, reject, onCancel }) => {
    let response: ResponseInfo;
    const start = buffer.length;
    const fetching = source.fetch(
      { range: { start, end: Infinity }, mayFallBack: start === 0, ...timeouts },
      {
        validate({ range }) {
          if (range.start !== start) throw new DownloadError('bad-response', 'the range was ignored');
        },
        begin(info) {
          response = info;
          if (start > 0 || isPage(info)) return;
          resolve(info);
          fetching.cancel();
        },
        take(bytes) {
          if (buffer.add(bytes)) return bytes.length;
          reject(new ListingLimitError('listingBytes'));
          fetching.cancel();
          return 0;
        },
      },
    );
    fetching.watch({ fulfilled: () => resolve(response), rejected: reject });
    onCancel(() => fetching.cancel());
  });
}

/** Resolves with the first response. A server that limits the length of its ranges takes several. */
function fetchPage(buffer: ListingBuffer, source: Source, timeouts: Timeouts): Task<ResponseInfo> {
  const start = buffer.length;
  return fetchInto(buffer, source, timeouts).tap((response) => {
    const hasMore = buffer.length > start && buffer.length < (response.size ?? 0);
    return hasMore ? fetchPage(buffer, source, timeouts) : undefined;
  });
}

/** Servers escape a name differently in different places, so paths are compared once decoded. */
function segmentsOf({ pathname }: URL, locale: string): string[] {
  const decode = (segment: string): string =>
    segment.includes('%') ? decodeGuessingCharset(percentBytes(segment), locale) : segment;
  return pathname.replace(/\/$/, '').split('/').map(decode);
}

/** The links that lead to an entry directly in `folder`. */
function entriesOf(folder: URL, links: URL[], locale: string): ListedEntry[] {
  const folderPath = segmentsOf(folder, locale).join('/');
  return links.flatMap((url) => {
    const segments = segmentsOf(url, locale);
    const name = segments.pop() ?? '';
    const isEntry = url.origin === folder.origin && !url.search && segments.join('/') === folderPath;
    return isEntry ? { name, url, isFolder: url.pathname.endsWith('/'), size: null } : [];
  });
}

/** A subfolder of an index is taken for an index too, whatever its page looks like. */
async function readListing(
  content: Buffer,
  url: URL,
  locale: string,
  isSubfolder: boolean,
): Promise<Listing> {
  const page = await readPageLinks(content, url.href, locale);
  if (page.links.length > limits.folderEntries) throw new ListingLimitError('folderEntries');
  const links = page.links.map((link) => new URL(link));
  const isFolderUrl = url.pathname.endsWith('/') && !url.search;
  const entries = isFolderUrl ? entriesOf(url, links, locale) : [];
  const location = `${url.host}${segmentsOf(url, locale).join('/')}/`;
  const index: Listing = { kind: 'folder', location, entries };
  if (isFolderUrl && (isSubfolder || INDEX_TITLE.test(page.title))) return index;

  const files = links
    .filter(({ pathname, search }) => !pathname.endsWith('/') || search)
    .map((file) => ({ name: nameFromUrl(file.href, locale), url: file, isFolder: false, size: null }));
  // An index with a title of its own shows in that it leads mostly into its folder.
  const inFolder = new Set(entries.map((entry) => entry.url));
  const elsewhere = files.filter((file) => !inFolder.has(file.url) && impliesNonHtml(file.name));
  return entries.length > elsewhere.length ? index : { kind: 'page', title: page.title, url, entries: files };
}

export const webListers: ListerFactory = (link, access, services) => {
  const createSource = httpSources(access, services);
  return (url, timeouts) => {
    const buffer = new ListingBuffer();
    return fetchPage(buffer, createSource(url), timeouts).then((response): Listing | Promise<Listing> => {
      const { name, size, encoding, finalUrl } = response;
      if (!isPage(response)) return { kind: 'file', name, size: encoding ? null : size };
      const content = encoding ? decodePrefix(buffer.bytes, encoding) : buffer.bytes;
      if (encoding && content.length === 0) throw new DownloadError('bad-encoding', encoding);
      return readListing(content, new URL(finalUrl), access.environment.locale, url.href !== link.href);
    });
  };
};
