import type { Failure, FailureCode } from './failure.ts';
import { messageOf } from '../message-of.ts';

/** The error that ends a download, or one attempt at a download. */
export class DownloadError extends Error implements Failure {
  override readonly name = 'DownloadError';
  readonly code: FailureCode;
  readonly detail: string;
  /** How long the server asked clients to wait before retrying, as in a Retry-After header. */
  readonly retryAfterMs: number | undefined;

  constructor(code: FailureCode, detail: string, retryAfterMs?: number) {
    super(`${code}: ${detail}`);
    this.code = code;
    this.detail = detail;
    this.retryAfterMs = retryAfterMs;
  }
}

/** Converts anything thrown to the plain form that is stored and sent to clients. */
export function toFailure(error: unknown): Failure {
  if (error instanceof DownloadError) return { code: error.code, detail: error.detail };
  return { code: 'internal', detail: messageOf(error) };
}

/** The code of a system error, such as ENOENT. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
