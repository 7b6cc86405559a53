// Which failures are worth a retry. Sources and `transfer/` must agree on this, so it belongs to neither.
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';

const transientCodes = new Set<FailureCode>([
  'server-busy',
  'server-error',
  'bad-response',
  'unreachable',
  'connection-lost',
  'timed-out',
]);

/** A host name that resolved before, or a proxy that worked before, is more likely to be down than mistyped. */
const transientCodesAfterResponse = new Set<FailureCode>(['host-not-found', 'proxy-failed']);

/** A longer Retry-After fails the download, which would otherwise seem to hang. */
const MAX_RETRY_AFTER_MS = 3600_000;

/** Whether the error may go away by itself, so that a retry is worthwhile. */
export function isTransient(error: unknown, hasEverResponded: boolean): error is DownloadError {
  if (!(error instanceof DownloadError) || (error.retryAfterMs ?? 0) > MAX_RETRY_AFTER_MS) return false;
  return transientCodes.has(error.code) || (hasEverResponded && transientCodesAfterResponse.has(error.code));
}

const BACKOFF = { firstMs: 250, maxMs: 10_000 };

/**
 * How long to wait before one request is made again, after `retries` earlier retries of it. The server's Retry-After
 * comes first, then the user's fixed wait, and then a backoff that doubles.
 */
export function retryDelayMs(error: DownloadError, retries: number, fixedWaitMs: number | undefined): number {
  return error.retryAfterMs || (fixedWaitMs ?? Math.min(BACKOFF.firstMs * 2 ** retries, BACKOFF.maxMs));
}
