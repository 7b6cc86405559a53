// Decides what to ask for when the Range header may be what upsets a server.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../../src-shared/contract/failure.ts';
import type { RangeRequest } from '../source.ts';

/** Some servers refuse long ranges. These shorter lengths are then tried in turn. */
const SHORTER_RANGE_BYTES = [1024 ** 2, 64 * 1024];
/** A fault that may pass by itself gets one ordinary retry first, since a download without ranges is slower. */
const FAULTS_BEFORE_FALLBACK = 2;

/** Failures that are usually about the link, but that some servers give for any range. */
const LINK_FAILURES = new Set<FailureCode>([
  'not-found',
  'link-expired',
  'empty-response',
  'web-page',
  'error-message',
]);
/** Failures that usually pass, but that some servers give for any range. */
const PASSING_FAULTS = new Set<FailureCode>([
  'server-busy',
  'server-error',
  'connection-lost',
  'bad-response',
]);

/** An error response that a shorter range, or a request without a Range header, might avoid. */
export class RangeRefusedError extends DownloadError {}

/** Undefined stands for a request without a Range header. */
export type RequestedRange = ByteRange | undefined;

const limitedTo = (length: number, { start, end }: ByteRange): ByteRange => ({
  start,
  end: Math.min(end, start + length),
});

/** What one source has learnt about the ranges that its server accepts. */
export class RangeFallback {
  /** Lowered once the server has refused a long range and accepted a shorter one. */
  #maxRangeBytes = Infinity;
  #faultsInARow = 0;
  #hasResponded = false;
  /** The server has sent a range from the middle of the file, so a later fault is not caused by the range. */
  #hasResumed = false;

  /** A request that is made beside an unanswered first one has no range, in case the server hangs on any range. */
  firstChoice({ range, mayFallBack }: RangeRequest): RequestedRange {
    const repeatsFirstRequest = !this.#hasResponded && !mayFallBack && range.start === 0;
    return repeatsFirstRequest ? undefined : limitedTo(this.#maxRangeBytes, range);
  }

  /** What to ask for, in turn, after the request for `refused` failed with `error`. */
  choicesAfter(error: unknown, refused: ByteRange): RequestedRange[] {
    if (!(error instanceof DownloadError) || error.retryAfterMs) return [];
    if (error instanceof RangeRefusedError) {
      const lengths = SHORTER_RANGE_BYTES.filter((length) => length < refused.end - refused.start);
      const shorter = lengths.map((length) => limitedTo(length, refused));
      // Without a range the file comes from its start. A new download loses nothing by that, but a resumed one does.
      return refused.start === 0 ? [undefined, ...shorter] : [...shorter, undefined];
    }
    if (this.#hasResumed) return [];
    if (LINK_FAILURES.has(error.code)) return [undefined];
    if (!PASSING_FAULTS.has(error.code)) return [];
    this.#faultsInARow++;
    return this.#faultsInARow >= FAULTS_BEFORE_FALLBACK ? [undefined] : [];
  }

  /** `sent` is the range that the response holds. */
  onAccepted(requested: RequestedRange, sent: ByteRange, wasFallback: boolean): void {
    this.#hasResponded = true;
    if (!requested) return;
    this.#faultsInARow = 0;
    this.#hasResumed ||= sent.start > 0;
    if (wasFallback) this.#maxRangeBytes = requested.end - requested.start;
  }
}
