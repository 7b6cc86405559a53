// A status of 200 does not make a response the file: servers send errors, sign-in forms and countdowns with it too. This
// weighs what was promised against what came.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../../src-shared/contract/failure.ts';
import {
  hasFileExtension,
  holdsAnyText,
  impliesBinary,
  impliesNonHtml,
  isOfficeName,
  isPageName,
  isUsuallyBinary,
  kindOf,
} from '../../files/kind.ts';
import type { Checkpoint } from '../../protocols/protocol.ts';
import { IntermediatePageError, type ContentClues, type ResponseInfo } from '../../protocols/source.ts';

/** What an earlier response said about the file. */
type KnownFile = Pick<Checkpoint, 'name' | 'size' | 'mediaType'>;

interface ExpectedContent {
  /** Undefined before the first response. */
  version: KnownFile | undefined;
  /** The file name that the user chose, if any. */
  name: string | null;
  /** The user wants the response even if it is a web page or a message. */
  keepPage: boolean;
  /** The size that a browser or a list gave for the file. */
  size?: number | null;
}

/** A `step` is a page on the way to the file, and a `stand-in` is something that came in its place. */
type Verdict = { is: 'file' } | { is: 'step' } | { is: 'stand-in'; code: FailureCode };

/** A body below this size, and this many times smaller than the file, is more likely an error message than a new version. */
const MAX_MESSAGE_BYTES = 256 * 1024;
const MIN_FILE_TO_MESSAGE_RATIO = 8;

/** Text, JSON and XML: the types in which servers send error messages. */
const isMessageType = (mediaType: string | null): boolean => /^text\/|[/+](json|xml)$/.test(mediaType ?? '');
/** The types that a server gives to a page, or to anything that it does not know. */
const mayLabelPage = (mediaType: string | null): boolean => /^$|html|octet-stream/.test(mediaType ?? '');

/** A script made the response. A file on the server's disk would have ranges or a time of last change. */
const looksGenerated = ({ ranged, validators }: ResponseInfo): boolean => !ranged && !validators.modified;

const cannotBeEmpty = (name: string): boolean =>
  impliesBinary(name) && ['archive', 'video', 'program'].includes(kindOf(name));

function isPageStandIn({ mediaType }: ResponseInfo, clues: ContentClues, names: string[]): boolean {
  if (clues.isAttachment) return false;
  if (names.some(impliesBinary)) return true;
  if (names.some(impliesNonHtml)) {
    // Banks export tables as HTML, under the name of a spreadsheet.
    const isExport = names.some(isOfficeName) && clues.isTable && !clues.isNotice;
    return mayLabelPage(mediaType) && !isExport;
  }
  if (isPageName(names[0] ?? '')) return clues.isNotice && clues.wasRedirected;
  return clues.isNotice || clues.isDownloadLink;
}

function isMessageStandIn(response: ResponseInfo, clues: ContentClues, names: string[]): boolean {
  if (clues.isAttachment || (response.size ?? 0) > MAX_MESSAGE_BYTES) return false;
  if (names.some(impliesBinary)) return true;
  if (response.mediaType === 'text/html' && names.some(isUsuallyBinary)) return true;
  if (!clues.isNotice || !looksGenerated(response)) return false;
  const fileNames = names.filter(impliesNonHtml);
  return fileNames.length > 0 ? !fileNames.every(holdsAnyText) : clues.isDownloadLink;
}

function isEmptyStandIn(response: ResponseInfo, clues: ContentClues, names: string[]): boolean {
  if (clues.isAttachment) return names.some(cannotBeEmpty);
  if (names.some(impliesBinary)) return true;
  return clues.isDownloadLink && !names.some(impliesNonHtml) && looksGenerated(response);
}

/** With no earlier response to compare with, the names and the link say what to expect. */
function firstStandIn(response: ResponseInfo, names: string[]): FailureCode | undefined {
  const { looksLike, mediaType, clues } = response;
  if (!clues) return undefined;
  if (looksLike === 'page') return isPageStandIn(response, clues, names) ? 'web-page' : undefined;
  if (looksLike === 'empty') return isEmptyStandIn(response, clues, names) ? 'empty-response' : undefined;
  if (!isMessageStandIn(response, clues, names)) return undefined;
  return mediaType === 'text/html' ? 'web-page' : 'error-message';
}

function hasSizeOfMessage({ size, looksLike }: ResponseInfo, version: KnownFile): boolean {
  if (size === null) return looksLike !== 'data' && version.size !== null;
  return size < Math.min(MAX_MESSAGE_BYTES, (version.size ?? Infinity) / MIN_FILE_TO_MESSAGE_RATIO);
}

/** Once the file has been seen, a response that differs from it in kind is a stand-in, rather than a new version. */
function laterStandIn(response: ResponseInfo, version: KnownFile, names: string[]): FailureCode | undefined {
  if (response.size === version.size && response.size !== null) return undefined;

  const isOtherType = response.mediaType !== version.mediaType;
  if (isOtherType && response.mediaType === 'text/html') return 'web-page';
  if (response.looksLike === 'page') {
    const isPageAgain = !isOtherType && !firstStandIn(response, [version.name, ...names]);
    return isPageAgain ? undefined : 'web-page';
  }

  // A new version of the file is served as the old one was. An error message has another media type, or is generated
  // by a script, which supports neither ranges nor validators.
  const isGenerated = looksGenerated(response) && !response.validators.etag;
  const isMessage =
    (isOtherType && isMessageType(response.mediaType)) ||
    ((isOtherType || isGenerated) && hasSizeOfMessage(response, version));
  return isMessage || firstStandIn(response, [version.name]) ? 'link-expired' : undefined;
}

/** Whether to follow a refresh from a response that would do as the file, such as a page that has moved. */
function isWorthLeaving({ leadsTo, isAttachment }: ContentClues, names: string[]): boolean {
  if (isAttachment || leadsTo === 'itself' || names.some(impliesNonHtml)) return false;
  return leadsTo === 'file' || !isPageName(names[0] ?? '');
}

function verdictOn(response: ResponseInfo, { version, name, keepPage, size }: ExpectedContent): Verdict {
  if (!version && response.size !== null && response.size === size) return { is: 'file' };
  const names = name !== null && hasFileExtension(name) ? [name] : response.promisedNames;
  const code = version ? laterStandIn(response, version, names) : firstStandIn(response, names);

  const { clues } = response;
  const leadsOn =
    clues !== undefined && clues.leadsTo !== 'nowhere' && !(keepPage && clues.leadsTo === 'itself');
  if (leadsOn && (code || isWorthLeaving(clues, names))) return { is: 'step' };
  return code && !keepPage ? { is: 'stand-in', code } : { is: 'file' };
}

/** The error that `Receiver.validate` throws if the response is not the file. It quotes what came instead. */
export function wrongContentError(
  response: ResponseInfo,
  expected: ExpectedContent,
): DownloadError | undefined {
  const verdict = verdictOn(response, expected);
  if (verdict.is === 'file') return undefined;
  const quote = response.clues?.quote ? `"${response.clues.quote}"` : '';
  if (verdict.is === 'step') return new IntermediatePageError('web-page', quote);
  const fallback = verdict.code === 'link-expired' ? 'a message came instead of the file' : '';
  return new DownloadError(verdict.code, quote || fallback);
}
