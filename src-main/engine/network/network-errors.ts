import os from 'node:os';
import { limits } from '../../../src-shared/contract/limits.ts';
import { TimeoutError } from '../../../src-shared/task/index.ts';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';

const CERTIFICATE_CODES =
  /CERT|SELF_SIGNED|UNABLE_TO_(GET|VERIFY|DECRYPT|DECODE)|INVALID_(CA|PURPOSE)|PATH_LENGTH|CRL|HOSTNAME_MISMATCH/;

export const headTooLarge = (): DownloadError =>
  new DownloadError('head-too-large', `the limit is ${limits.responseHeadBytes / 1024} KiB`);

/** Only codes go into the detail: messages can quote a link or a header, with its secrets. */
export function asNetworkError(error: unknown, host: string, stage: 'connecting' | 'reading'): DownloadError {
  if (error instanceof DownloadError) return error;
  if (error instanceof TimeoutError) return new DownloadError('timed-out', host);
  const code = systemCode(error) ?? 'ECONNRESET';
  const detail = `${code} at ${host}`;
  if (code === 'HPE_HEADER_OVERFLOW') return headTooLarge();
  if (code.startsWith('HPE_')) return new DownloadError('bad-response', detail);
  if (stage === 'reading') return new DownloadError('connection-lost', detail);
  if (CERTIFICATE_CODES.test(code)) return new DownloadError('bad-certificate', detail);
  if (code.startsWith('ERR_SSL_') || code === 'EPROTO')
    return new DownloadError('refused', `no secure connection: ${detail}`);
  if (code === 'ENOTFOUND' || code.startsWith('EAI_')) return new DownloadError('host-not-found', detail);
  return new DownloadError(code === 'ETIMEDOUT' ? 'timed-out' : 'unreachable', detail);
}

const isLoopback = (detail: string): boolean => /(^| )(localhost|127\.[\d.]+|\[::1\])(:\d+)?$/.test(detail);

function hasNetwork(): boolean {
  const addresses = Object.values(os.networkInterfaces()).flat();
  return addresses.some((entry) => entry && !entry.internal && !/^(fe80:|169\.254\.)/.test(entry.address));
}

export function isOffline(
  { code, detail }: DownloadError,
  everAnswered: boolean,
  online = hasNetwork,
): boolean {
  if (!['unreachable', 'host-not-found', 'timed-out', 'proxy-failed'].includes(code) || isLoopback(detail))
    return false;
  // Virtual adapters keep their addresses when the real one is down, so a lost route or resolver counts too.
  return (everAnswered && /^(ENETUNREACH|ENETDOWN|EAI_AGAIN) /.test(detail)) || !online();
}
