import type { Download } from '../../../src-shared/contract/download.ts';
import type { BrowserFile } from '../../../src-shared/contract/extension.ts';

export type Comparison = 'same' | 'not-same' | 'too-early';

/** Types that say nothing of the file. A browser replaces them with its own guess. */
const GENERIC_TYPE = /^(|text\/plain|.*\/octet-stream|.*unknown|\*\/\*)$/;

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
  if (['failed', 'cancelled', 'paused', 'retrying', 'offline'].includes(phase)) return 'not-same';
  if (received === 0 && phase !== 'finished') return 'too-early';
  return size === file.size && typesAgree(mediaType, file.mediaType) ? 'same' : 'not-same';
}
