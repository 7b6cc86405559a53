import { DownloadError, systemCode } from '../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { asNetworkError } from '../../network/network-errors.ts';

export function headTooLarge(): DownloadError {
  return new DownloadError('head-too-large', `the limit is ${limits.responseHeadBytes / 1024} KiB`);
}

/** Classifies a failure to read a response. The codes that start with HPE_ come from Node's HTTP parser. */
export function asResponseError(error: unknown, host: string): DownloadError {
  const code = systemCode(error);
  if (code === 'HPE_HEADER_OVERFLOW') return headTooLarge();
  if (code?.startsWith('HPE_')) return new DownloadError('bad-response', `${code} at ${host}`);
  return asNetworkError(error, host, 'reading');
}
