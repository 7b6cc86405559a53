// Judges from the start of a response whether it is the file at all, and whether it is the version being downloaded.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { impliesNonHtml } from '../../files/kind.ts';
import type { Checkpoint, Validators } from '../../protocols/protocol.ts';
import type { ResponseInfo } from '../../protocols/source.ts';

/** What identifies the version of the remote file that the downloaded bytes belong to: its size, validators and so on. */
export type FileVersion = Omit<Checkpoint, 'written' | 'fingerprint' | 'finalPath'>;

export const noValidators: Validators = { etag: null, modified: null };

export interface ExpectedContent {
  /** Undefined before the first response. */
  version: FileVersion | undefined;
  /** The file name that the user chose, if any. */
  name: string | null;
  /** The user wants the response even if it is a web page. */
  keepPage: boolean;
}

/** A body below this size, and this many times smaller than the file, is more likely an error message than a new version. */
const MAX_MESSAGE_BYTES = 256 * 1024;
const MIN_FILE_TO_MESSAGE_RATIO = 8;

/** Text, JSON and XML: the types in which servers send error messages. */
const isMessageType = (mediaType: string | null): boolean => /^text\/|[/+](json|xml)$/.test(mediaType ?? '');
const hasValidators = ({ etag, modified }: Validators): boolean => etag !== null || modified !== null;

const webPageError = (): DownloadError => new DownloadError('web-page', '');

/**
 * The error to report if the response is a web page or an error message instead of the file.
 * The status does not show that, because servers send error and sign-in pages with any status, 200 included.
 */
export function wrongContentError(
  response: ResponseInfo,
  { version, name, keepPage }: ExpectedContent,
): DownloadError | undefined {
  if (keepPage) return undefined;

  // With no earlier response to compare with, only the file name can show that a page is not what was wanted.
  if (!version) {
    const names = name === null ? response.promisedNames : [name];
    return response.looksLike === 'page' && names.some(impliesNonHtml) ? webPageError() : undefined;
  }
  if (response.size === version.size && response.size !== null) return undefined;

  const isOtherType = response.mediaType !== version.mediaType;
  const expectsPage = version.mediaType === 'text/html' && !impliesNonHtml(version.name);
  if (response.looksLike === 'page' && !expectsPage) return webPageError();
  if (isOtherType && response.mediaType === 'text/html') return webPageError();

  // A new version of the file is served as the old one was. An error message has another media type, or is generated
  // by a script, which supports neither ranges nor validators.
  const looksGenerated = response.ignoredRange && !hasValidators(response.validators);
  const isMessage =
    (isOtherType && isMessageType(response.mediaType)) ||
    ((isOtherType || looksGenerated) && hasSizeOfMessage(response, version));
  return isMessage ? new DownloadError('link-expired', 'a message came instead of the file') : undefined;
}

function hasSizeOfMessage({ size, looksLike }: ResponseInfo, version: FileVersion): boolean {
  if (size === null) return looksLike === 'text' && version.size !== null;
  return size < Math.min(MAX_MESSAGE_BYTES, (version.size ?? Infinity) / MIN_FILE_TO_MESSAGE_RATIO);
}

/**
 * - `same`: the response gives its size, and that and every validator that can be compared are unchanged.
 * - `changed`: the size or the encoding differs, so it is certainly another version.
 * - `validators-changed`: both ETag and Last-Modified differ. That is another version, unless the server's always differ.
 * - `inconclusive`: the headers do not settle it, and bytes must be compared.
 */
export type VersionComparison = 'same' | 'changed' | 'validators-changed' | 'inconclusive';

/** `known` holds the validators that the same mirror sent earlier, if it has. Each mirror has validators of its own. */
export function compareVersion(
  response: ResponseInfo,
  version: FileVersion,
  known: Validators | undefined,
): VersionComparison {
  if (response.encoding !== version.encoding) return 'changed';
  if (response.size !== null && version.size !== null && response.size !== version.size) return 'changed';
  if (!known) return 'inconclusive';

  const { validators } = response;
  const comparable = (['etag', 'modified'] as const).filter(
    (key) => known[key] !== null && validators[key] !== null,
  );
  const differing = comparable.filter((key) => known[key] !== validators[key]);
  if (differing.length === 2) return 'validators-changed';
  const validatorsMatch = comparable.length > 0 && differing.length === 0;
  return validatorsMatch && response.size !== null ? 'same' : 'inconclusive';
}
