// Lists an HTTP directory index, or the links of any other web page.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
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

/** The entry that `url` is, if it lies directly in `folder`. */
function childOf(folder: URL, url: URL, locale: string): ListedEntry | undefined {
  if (url.origin !== folder.origin || url.search) return undefined;
  // Servers escape a name differently in different places, so the decoded names are compared.
  const decode = (segment: string): string => decodeGuessingCharset(percentBytes(segment), locale);
  const isFolder = url.pathname.endsWith('/');
  const segments = url.pathname.replace(/\/$/, '').split('/').map(decode);
  const name = segments.pop() ?? '';
  const isChild = `${segments.join('/')}/` === folder.pathname.split('/').map(decode).join('/');
  return isChild ? { name, url, isFolder, size: null } : undefined;
}

/** A subfolder of an index is taken for an index too, whatever its page looks like. */
async function readListing(
  content: Buffer,
  url: URL,
  locale: string,
  isSubfolder: boolean,
): Promise<Listing> {
  const { title, links } = await readPageLinks(content, url.href, locale);
  const urls = links.map((link) => new URL(link));
  const files = urls
    .filter(({ pathname, search }) => !pathname.endsWith('/') || search)
    .map((file) => ({ name: nameFromUrl(file.href, locale), url: file, isFolder: false, size: null }));

  if (url.pathname.endsWith('/') && !url.search) {
    const entries = urls.flatMap((link) => childOf(url, link, locale) ?? []);
    // An index with a title of its own shows in that it leads mostly into its folder.
    const elsewhere = files.filter((file) => impliesNonHtml(file.name) && !childOf(url, file.url, locale));
    if (isSubfolder || INDEX_TITLE.test(title) || entries.length > elsewhere.length) {
      return { kind: 'folder', location: url.host + percentBytes(url.pathname).toString('latin1'), entries };
    }
  }
  return { kind: 'page', title, url, entries: files };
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
