import { DownloadError, systemCode } from '../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { asNetworkError } from '../../network/network-errors.ts';

/** The connection or the HTTP/2 stream ended before any of the response came. */
export class UnansweredError extends DownloadError {}

/** The server broke the rules of HTTP/2, or asked for HTTP/1.1. */
export class Http2UnusableError extends DownloadError {}

export class NotHttp1Error extends DownloadError {
  constructor() {
    super('bad-response', 'it is not HTTP');
  }
}

export function headTooLarge(): DownloadError {
  return new DownloadError('head-too-large', `the limit is ${limits.responseHeadBytes / 1024} KiB`);
}

/** Classifies a failure to read a response. The codes that start with HPE_ come from Node's HTTP parser. */
export function asResponseError(error: unknown, host: string): DownloadError {
  const code = systemCode(error);
  if (code?.startsWith('HPE_')) return new DownloadError('bad-response', `${code} at ${host}`);
  return asNetworkError(error, host, 'reading');
}

/** Classifies the failure of an HTTP/2 stream. Node gives the server's reason for a reset only in its message. */
export function asStreamError(error: unknown, host: string): DownloadError {
  const reason = error instanceof Error ? /NGHTTP2_(\w+)/.exec(error.message)?.[1] : undefined;
  if (reason === 'REFUSED_STREAM') return new DownloadError('server-busy', `${reason} at ${host}`);
  if (reason && reason !== 'INTERNAL_ERROR') {
    return new Http2UnusableError('bad-response', `HTTP/2 ${reason} at ${host}`);
  }
  if (systemCode(error) === 'ERR_HTTP2_ERROR') {
    return new Http2UnusableError('bad-response', `HTTP/2 PROTOCOL_ERROR at ${host}`);
  }
  return asNetworkError(error, host, 'reading');
}

/** The error to report if `error` came before any of the response. */
export function asUnanswered(error: DownloadError): DownloadError {
  const mayPass = error.code === 'connection-lost' || error.code === 'server-busy';
  return mayPass ? new UnansweredError(error.code, error.detail) : error;
}
