import type { Failure, FailureCode } from '../../src-shared/contract/failure.ts';

/** A cause for which a download, or one attempt at it, stopped. */
export class DownloadError extends Error implements Failure {
  override readonly name = 'DownloadError';
  readonly code: FailureCode;
  readonly detail: string;

  constructor(code: FailureCode, detail: string) {
    super(`${code}: ${detail}`);
    this.code = code;
    this.detail = detail;
  }
}

export function toFailure(error: unknown): Failure {
  if (error instanceof DownloadError) return { code: error.code, detail: error.detail };
  return { code: 'internal', detail: error instanceof Error ? error.message : String(error) };
}
