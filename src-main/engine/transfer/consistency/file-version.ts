// Is this reply the file, and the same edition of it?
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { promisesNonHtml } from '../../files/kind.ts';
import type { Checkpoint, Validators } from '../../protocols/protocol.ts';
import type { ResponseInfo } from '../../protocols/source.ts';

/** What is known of the file that the bytes so far belong to. */
export type FileVersion = Omit<Checkpoint, 'written' | 'fingerprint' | 'finalPath'>;

export const noValidators: Validators = { etag: null, modified: null };

export interface Expectation {
  version: FileVersion | undefined;
  /** The user's choice. */
  name: string | null;
  keepPage: boolean;
}

/** What is this short, and this many times shorter than the file, is more likely a message than a new edition. */
const LONGEST_MESSAGE_BYTES = 256 * 1024;
const SHRINKAGE_OF_MESSAGE = 8;

const isMessageType = (mediaType: string | null): boolean => /^text\/|[/+](json|xml)$/.test(mediaType ?? '');
const hasValidators = ({ etag, modified }: Validators): boolean => etag !== null || modified !== null;

const webPage = (): DownloadError => new DownloadError('web-page', '');

/** An error or sign-in page can come with any status. */
export function wrongContentError(
  response: ResponseInfo,
  { version, name, keepPage }: Expectation,
): DownloadError | undefined {
  if (keepPage) return undefined;

  if (!version) {
    const names = name === null ? response.promisedNames : [name];
    return response.looksLike === 'page' && names.some(promisesNonHtml) ? webPage() : undefined;
  }
  if (response.size === version.size && response.size !== null) return undefined;

  const isOtherType = response.mediaType !== version.mediaType;
  const expectsPage = version.mediaType === 'text/html' && !promisesNonHtml(version.name);
  if ((response.looksLike === 'page' && !expectsPage) || (isOtherType && response.mediaType === 'text/html'))
    return webPage();

  // A new edition comes as the old one did. A message comes in another type, or from code that knows no ranges.
  const isMakeshift = response.ignoredRange && !hasValidators(response.validators);
  const isMessage =
    (isOtherType && isMessageType(response.mediaType)) ||
    ((isOtherType || isMakeshift) && hasSizeOfMessage(response, version));
  return isMessage ? new DownloadError('link-expired', 'a message came instead of the file') : undefined;
}

function hasSizeOfMessage({ size, looksLike }: ResponseInfo, version: FileVersion): boolean {
  if (size === null) return looksLike === 'text' && version.size !== null;
  return size < Math.min(LONGEST_MESSAGE_BYTES, (version.size ?? Infinity) / SHRINKAGE_OF_MESSAGE);
}

/**
 * `changed` is certain. `retagged` means that both validators differ, which is a change unless they always do.
 * `doubtful` is left for the bytes to settle.
 */
export type VersionComparison = 'same' | 'doubtful' | 'retagged' | 'changed';

/** `known` is what this source said of the edition before, if it has. */
export function compareVersion(
  response: ResponseInfo,
  version: FileVersion,
  known: Validators | undefined,
): VersionComparison {
  if (response.encoding !== version.encoding) return 'changed';
  if (response.size !== null && version.size !== null && response.size !== version.size) return 'changed';
  if (!known) return 'doubtful';

  const agreements = (['etag', 'modified'] as const).flatMap((key) => {
    const [before, now] = [known[key], response.validators[key]];
    return before === null || now === null ? [] : [before === now];
  });
  if (agreements.length === 2 && !agreements.includes(true)) return 'retagged';
  return agreements.length > 0 && !agreements.includes(false) && response.size !== null ? 'same' : 'doubtful';
}
