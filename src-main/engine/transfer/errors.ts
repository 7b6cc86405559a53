// The ways in which an attempt can go wrong, and which of them may pass.
import type { LogEvent } from '../../../src-shared/contract/download.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';

export type RestartCause = Extract<LogEvent, { what: 'restarted' }>['because'];

/** The bytes so far are of no use. */
export class RestartError extends Error {
  readonly because: RestartCause;

  constructor(because: RestartCause) {
    super(because);
    this.because = because;
  }
}

/** Some bytes were given up, and are to be fetched again. */
export class RefetchError extends Error {}

/** A source sent something that does not fit what is held: other bytes at `position`, or another edition. */
export class MismatchError extends Error {
  readonly position: number | undefined;

  constructor(position?: number) {
    super('The source has another file');
    this.position = position;
  }
}

const passing = new Set<FailureCode>([
  'server-busy',
  'server-error',
  'bad-response',
  'unreachable',
  'connection-lost',
  'timed-out',
]);

/** A name that was found once, or a proxy that worked, is more likely to be down than wrong. */
const passingOnceAnswered = new Set<FailureCode>(['host-not-found', 'proxy-failed']);

/** A server that asks for more patience than this is not waited for. */
const LONGEST_RETRY_AFTER_MS = 3600_000;

export function isTransient(error: unknown, hasEverResponded: boolean): error is DownloadError {
  if (!(error instanceof DownloadError) || (error.retryAfterMs ?? 0) > LONGEST_RETRY_AFTER_MS) return false;
  return passing.has(error.code) || (hasEverResponded && passingOnceAnswered.has(error.code));
}

/** A link that used to give the file and is now refused has expired, whatever the server calls it. */
export function asExpired(error: DownloadError): DownloadError {
  return ['not-found', 'refused'].includes(error.code)
    ? new DownloadError('link-expired', error.detail)
    : error;
}
