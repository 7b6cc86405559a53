import type { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import type { ByteRange } from '../../../src-shared/contract/download.ts';

/**
 * Widens a range by `overlapBytes` at each end, for a request. The extra bytes arrive twice and are compared, which
 * shows whether two neighbouring ranges come from the same version of the file.
 */
export function withOverlap(
  range: ByteRange,
  overlapBytes: number,
  { downloaded, whole }: { downloaded: ByteRanges; whole: ByteRange },
): ByteRange {
  const earlierStart = Math.max(0, range.start - overlapBytes);
  // The bytes before the range arrive first, so they can only be compared if they are downloaded already.
  const canCompareStart = downloaded.firstGap(earlierStart) >= range.start;
  return {
    start: canCompareStart ? earlierStart : range.start,
    end: Math.min(whole.end, range.end + overlapBytes),
  };
}
