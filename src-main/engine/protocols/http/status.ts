import type { FailureCode } from '../../../../src-shared/contract/failure.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Head } from './exchange.ts';

const causes: Record<number, FailureCode> = {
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

/** A date is measured against the server's own clock, since this machine's may be wrong. */
export function retryAfterMs({ 'retry-after': value, date }: Head['headers']): number | undefined {
  const text = value?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 1000;
  if (!/[a-z]/i.test(text)) return undefined;
  const waitMs =
    Date.parse(/GMT|UTC|Z$|[+-]\d{4}$/.test(text) ? text : `${text} GMT`) -
    (Date.parse(date ?? '') || Date.now());
  return waitMs > 0 ? waitMs : undefined;
}

export const carriesFile = (status: number): boolean => [200, 201, 203, 206].includes(status);

export const isRedirect = ({ status, headers }: Head): boolean =>
  [300, 301, 302, 303, 307, 308].includes(status) && headers.location !== undefined;

/** Whether the status may be a complaint about the Range header, rather than about the link. */
export const mayObjectToRange = (status: number): boolean =>
  [400, 403, 405, 406, 412, 413, 416, 417, 422, 500, 501].includes(status);

export function errorFor({ status, headers }: Head): DownloadError {
  const waitMs = retryAfterMs(headers);
  const general =
    status >= 500 ? 'server-error' : status >= 400 ? 'refused' : status >= 300 ? 'bad-redirect' : 'refused';
  // A refusal that says when to come back is only for now.
  const code = causes[status] ?? (waitMs && status < 500 ? 'server-busy' : general);
  const advice = waitMs ? `, retry after ${Math.ceil(waitMs / 1000)} s` : '';
  return new DownloadError(code, `HTTP ${status}${advice}`, waitMs);
}
