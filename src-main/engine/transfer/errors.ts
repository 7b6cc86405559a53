// The errors that a download attempt handles itself.
import type { LogEvent } from '../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';

export type RestartCause = Extract<LogEvent, { what: 'restarted' }>['because'];

/** The bytes downloaded so far are useless, and the download has to start again from the beginning. */
export class RestartError extends Error {
  readonly because: RestartCause;

  constructor(because: RestartCause) {
    super(because);
    this.because = because;
  }
}

/** Bytes that failed a hash check were discarded, and the next attempt has to download them again. */
export class RefetchError extends Error {}

/** A mirror's response does not match what is already downloaded. */
export class MismatchError extends Error {
  /** Where the compared bytes start. Undefined if the size or the headers showed another version of the file. */
  readonly position: number | undefined;

  constructor(position?: number) {
    super('The source has another file');
    this.position = position;
  }
}

/** For a link that has served the file before: if it is now refused or not found, it has expired. */
export function asExpired(error: DownloadError): DownloadError {
  return ['not-found', 'refused'].includes(error.code)
    ? new DownloadError('link-expired', error.detail)
    : error;
}
