// Is this reply the file, and the same edition of it?
import { DownloadError } from '../download-error.ts';
import { promisesNonHtml } from '../files/kind.ts';
import type { Note, Validators } from './job.ts';
import type { Reply } from './source.ts';

/** What is known of the file that the bytes so far belong to. */
export type Edition = Omit<Note, 'written' | 'fingerprint' | 'finalPath'>;

export const noValidators: Validators = { etag: null, modified: null };

export interface Expectation {
  edition: Edition | undefined;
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
export function refusalIn(reply: Reply, { edition, name, keepPage }: Expectation): DownloadError | undefined {
  if (keepPage) return undefined;

  if (!edition) {
    const names = name === null ? reply.promisedNames : [name];
    return reply.looksLike === 'page' && names.some(promisesNonHtml) ? webPage() : undefined;
  }
  if (reply.size === edition.size && reply.size !== null) return undefined;

  const isOtherType = reply.mediaType !== edition.mediaType;
  const expectsPage = edition.mediaType === 'text/html' && !promisesNonHtml(edition.name);
  if ((reply.looksLike === 'page' && !expectsPage) || (isOtherType && reply.mediaType === 'text/html'))
    return webPage();

  // A new edition comes as the old one did. A message comes in another type, or from code that knows no ranges.
  const isMakeshift = reply.ignoredRange && !hasValidators(reply.validators);
  const isMessage =
    (isOtherType && isMessageType(reply.mediaType)) ||
    ((isOtherType || isMakeshift) && hasSizeOfMessage(reply, edition));
  return isMessage ? new DownloadError('link-expired', 'a message came instead of the file') : undefined;
}

function hasSizeOfMessage({ size, looksLike }: Reply, edition: Edition): boolean {
  if (size === null) return looksLike === 'text' && edition.size !== null;
  return size < Math.min(LONGEST_MESSAGE_BYTES, (edition.size ?? Infinity) / SHRINKAGE_OF_MESSAGE);
}

/**
 * `changed` is certain. `retagged` means that both validators differ, which is a change unless they always do.
 * `doubtful` is left for the bytes to settle.
 */
export type Likeness = 'same' | 'doubtful' | 'retagged' | 'changed';

/** `known` is what this source said of the edition before, if it has. */
export function likenessOf(reply: Reply, edition: Edition, known: Validators | undefined): Likeness {
  if (reply.encoding !== edition.encoding) return 'changed';
  if (reply.size !== null && edition.size !== null && reply.size !== edition.size) return 'changed';
  if (!known) return 'doubtful';

  const agreements = (['etag', 'modified'] as const).flatMap((key) => {
    const [before, now] = [known[key], reply.validators[key]];
    return before === null || now === null ? [] : [before === now];
  });
  if (agreements.length === 2 && !agreements.includes(true)) return 'retagged';
  return agreements.length > 0 && !agreements.includes(false) && reply.size !== null ? 'same' : 'doubtful';
}
