import type { Failure, FailureCode } from './failure.ts';
import { messageOf } from '../message-of.ts';

/** A cause for which a download, or one attempt at it, stopped. */
export class DownloadError extends Error implements Failure {
  override readonly name = 'DownloadError';
  readonly code: FailureCode;
  readonly detail: string;
  /** How long the server asked to be left alone. */
  readonly retryAfterMs: number | undefined;

  constructor(code: FailureCode, detail: string, retryAfterMs?: number) {
    super(`${code}: ${detail}`);
    this.code = code;
    this.detail = detail;
    this.retryAfterMs = retryAfterMs;
  }
}

export function toFailure(error: unknown): Failure {
  if (error instanceof DownloadError) return { code: error.code, detail: error.detail };
  return { code: 'internal', detail: messageOf(error) };
}

/** The code of a system error, such as ENOENT. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
