// Chooses a download's file name from its HTTP responses.
import { extensionOf, hasFileExtension, impliesNonHtml, isServerScript } from '../../files/kind.ts';
import { legalSuggestedName, withSuffix } from '../../files/names.ts';
import { namesInDisposition } from './file-name-header.ts';
import { nameInPath } from './link-shape.ts';

interface NameSources {
  /** Each response, in the order of the requests. Header values are Latin-1, as Node gives them. */
  hops: readonly { url: string; disposition: string | undefined }[];
  mediaType: string | null;
  /** Picks the charset of a name that is not UTF-8. */
  locale: string;
}

/**
 * Only types that servers send on purpose: text/plain and application/octet-stream are their defaults for
 * anything. No executable type is listed, so that a media type alone never makes a file runnable.
 */
const extensionsByType = new Map(
  Object.entries({
    'application/epub+zip': 'epub',
    'application/gzip': 'gz',
    'application/json': 'json',
    'application/msword': 'doc',
    'application/pdf': 'pdf',
    'application/vnd.ms-excel': 'xls',
    'application/vnd.openxmlformats-officedocument.presentationml.presentation': 'pptx',
    'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet': 'xlsx',
    'application/vnd.openxmlformats-officedocument.wordprocessingml.document': 'docx',
    'application/vnd.rar': 'rar',
    'application/x-7z-compressed': '7z',
    'application/x-bzip2': 'bz2',
    'application/x-gzip': 'gz',
    'application/x-rar-compressed': 'rar',
    'application/x-tar': 'tar',
    'application/x-xz': 'xz',
    'application/x-zip-compressed': 'zip',
    'application/xml': 'xml',
    'application/zip': 'zip',
    'application/zstd': 'zst',
    'audio/flac': 'flac',
    'audio/mp4': 'm4a',
    'audio/mpeg': 'mp3',
    'audio/ogg': 'ogg',
    'audio/wav': 'wav',
    'image/avif': 'avif',
    'image/gif': 'gif',
    'image/jpeg': 'jpg',
    'image/png': 'png',
    'image/svg+xml': 'svg',
    'image/webp': 'webp',
    'text/csv': 'csv',
    'text/html': 'html',
    'text/xml': 'xml',
    'video/mp4': 'mp4',
    'video/quicktime': 'mov',
    'video/webm': 'webm',
    'video/x-matroska': 'mkv',
  }),
);

/** Gives "report" or "get.php" the extension that belongs to the response's media type. */
function withExtensionOf(mediaType: string | null, name: string): string {
  const extension = extensionsByType.get(mediaType?.split(';')[0]?.trim().toLowerCase() ?? '');
  if (!extension) return name;
  if (isServerScript(name)) return withSuffix(name.slice(0, -extensionOf(name).length - 1), `.${extension}`);
  return hasFileExtension(name) ? name : withSuffix(name, `.${extension}`);
}

/** The key of a stored object, such as a hash or a UUID, perhaps with an extension that names no format. */
const STORAGE_KEY = /^(?=\D*\d)(?:[\da-f-]{16,}|[\da-z]{24,})(?:\.(?:bin|blob|dat|data|tmp))?$/i;

/** The name in the last URL, unless a redirect led from a file's name to something nameless. */
function nameInLinks({ hops, mediaType, locale }: NameSources): string {
  const names = hops.map(({ url }) => nameInPath(url, locale));
  const last = names.at(-1) ?? nameInPath('', locale);
  // A page that the user keeps must not get the name of the file that it stood in for.
  if (mediaType === 'text/html' && !STORAGE_KEY.test(last)) return last;
  const readable = names.filter((name) => !STORAGE_KEY.test(name));
  return readable.findLast(impliesNonHtml) ?? (STORAGE_KEY.test(last) ? readable[0] : undefined) ?? last;
}

/** A valid file name: from the last response's Content-Disposition, else from a redirect's, else from the URLs. */
export function chooseName({ hops, mediaType, locale }: NameSources): string {
  const offered = hops
    .toReversed()
    .flatMap(({ disposition }) => (disposition ? namesInDisposition(disposition, locale) : []))
    .map(legalSuggestedName)
    .find((name) => name !== null);
  return offered ?? withExtensionOf(mediaType, nameInLinks({ hops, mediaType, locale }));
}
