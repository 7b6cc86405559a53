// What each HTTP status means for a download.
import type { FailureCode } from '../../../../src-shared/contract/failure.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Head } from './exchange.ts';

const FAILURE_CODES: Record<number, FailureCode> = {
  202: 'server-busy',
  401: 'sign-in-required',
  404: 'not-found',
  407: 'proxy-failed',
  408: 'timed-out',
  410: 'link-expired',
  421: 'server-busy',
  425: 'server-busy',
  429: 'server-busy',
  503: 'server-busy',
  509: 'server-busy',
  511: 'sign-in-required',
};

/**
 * The wait that Retry-After asks for. A date is compared with the server's clock, since this machine's may be
 * wrong.
 */
export function retryAfterMs({ 'retry-after': value, date }: Head['headers']): number | undefined {
  const text = value?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 1000;
  if (!/[a-z]/i.test(text)) return undefined;
  const hasTimeZone = /GMT|UTC|Z$|[+-]\d{4}$/.test(text);
  const retryAt = Date.parse(hasTimeZone ? text : `${text} GMT`);
  const serverNow = Date.parse(date ?? '') || Date.now();
  const waitMs = retryAt - serverNow;
  return waitMs > 0 ? waitMs : undefined;
}

export const carriesFile = (status: number): boolean => [200, 201, 203, 206].includes(status);

export const isRedirect = ({ status, headers }: Head): boolean =>
  [300, 301, 302, 303, 307, 308].includes(status) && headers.location !== undefined;

/** Whether a redirect asks for the same request again, body included. After any other, a browser sends a GET. */
export const keepsMethod = (status: number): boolean => status === 307 || status === 308;

/** Whether the status may be a complaint about the Range header, rather than about the link. */
export const mayBeRangeRefusal = (status: number): boolean =>
  [400, 403, 405, 406, 409, 411, 412, 413, 416, 417, 422, 500, 501].includes(status);

function failureCodeFor(status: number, hasRetryAfter: boolean): FailureCode {
  const specific = FAILURE_CODES[status];
  if (specific) return specific;
  if (status >= 500) return 'server-error';
  // A refusal that says when to come back is temporary.
  if (hasRetryAfter) return 'server-busy';
  return status >= 300 && status < 400 ? 'bad-redirect' : 'refused';
}

/** The error for a response that neither carries the file nor redirects. */
export function errorFor({ status, headers }: Head): DownloadError {
  const waitMs = retryAfterMs(headers);
  const code = failureCodeFor(status, Boolean(waitMs));
  const advice = waitMs ? `, retry after ${Math.ceil(waitMs / 1000)} s` : '';
  return new DownloadError(code, `HTTP ${status}${advice}`, waitMs);
}
