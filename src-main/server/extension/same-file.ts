import type { Download } from '../../../src-shared/contract/download.ts';
import type { BrowserFile } from '../../../src-shared/contract/extension.ts';

export type Comparison = 'same' | 'not-same' | 'too-early';

/** Types that say nothing of the file. A browser replaces them with its own guess. */
const GENERIC_TYPE = /^(|text\/plain|.*\/octet-stream|.*unknown|\*\/\*)$/;

const TEXT_TYPE = /^text\/|[/+](json|xml)$/;

/** A response without a length counts as the file only after this much, which is more than a notice or an error has. */
const MIN_UNSIZED_BYTES = 64 * 1024;

const withoutParameters = (mediaType: string | null): string =>
  (mediaType ?? '').replace(/;.*/, '').trim().toLowerCase();

function typesAgree(...mediaTypes: (string | null)[]): boolean {
  const specificTypes = mediaTypes.map(withoutParameters).filter((type) => !GENERIC_TYPE.test(type));
  return new Set(specificTypes).size <= 1;
}

/**
 * Whether Winch is receiving the same file as the browser. Any failure or retry counts as a mismatch, since the
 * browser's download is working.
 */
export function compareWithBrowserFile(
  { status, size, received }: Pick<Download, 'status' | 'size' | 'received'>,
  mediaType: string | null,
  file: BrowserFile,
): Comparison {
  const phase = status.state === 'active' ? status.activity.phase : status.state;
  if (['failed', 'cancelled', 'paused', 'retrying', 'offline', 'waiting'].includes(phase)) return 'not-same';
  if (received === 0 && phase !== 'finished') return 'too-early';
  if (file.size !== null)
    return size === file.size && typesAgree(mediaType, file.mediaType) ? 'same' : 'not-same';

  // There is no size to compare. A response that is short, or is text of another type than the browser's, may be a
  // notice that the link has been used.
  const isTooShort = size !== null && size < Math.max(MIN_UNSIZED_BYTES, file.received ?? 0);
  if (isTooShort || !typesAgree(mediaType, file.mediaType)) return 'not-same';
  const isOtherText =
    TEXT_TYPE.test(withoutParameters(mediaType)) &&
    withoutParameters(mediaType) !== withoutParameters(file.mediaType);
  if (isOtherText) return 'not-same';
  return received >= MIN_UNSIZED_BYTES ? 'same' : 'too-early';
}
