import type { Download } from '../../../src-shared/contract/download.ts';
import type { BrowserFile } from '../../../src-shared/contract/extension.ts';

export type Verdict = 'same' | 'not-same' | 'too-early';

/** Types that say nothing of the file. A browser replaces them with its own guess. */
const VAGUE_TYPE = /^(|text\/plain|.*\/octet-stream|.*unknown|\*\/\*)$/;

const essence = (mediaType: string | null): string =>
  (mediaType ?? '').replace(/;.*/, '').trim().toLowerCase();

function typesAgree(...mediaTypes: (string | null)[]): boolean {
  const telling = mediaTypes.map(essence).filter((type) => !VAGUE_TYPE.test(type));
  return new Set(telling).size <= 1;
}

/** Whether Winch is receiving the browser's file. Any trouble counts against it, since the browser has none. */
export function judge(
  { status, size, received }: Pick<Download, 'status' | 'size' | 'received'>,
  mediaType: string | null,
  file: BrowserFile,
): Verdict {
  const phase = status.state === 'active' ? status.activity.phase : status.state;
  if (['failed', 'cancelled', 'paused', 'retrying', 'offline'].includes(phase)) return 'not-same';
  if (received === 0 && phase !== 'finished') return 'too-early';
  return size === file.size && typesAgree(mediaType, file.mediaType) ? 'same' : 'not-same';
}
