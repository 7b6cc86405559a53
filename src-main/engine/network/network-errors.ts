// Turns the errors of sockets, DNS and TLS into DownloadErrors, and recognises when this machine is offline.
import os from 'node:os';
import { TimeoutError } from '../../../src-shared/task/index.ts';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';

const CERTIFICATE_CODES =
  /CERT|SELF_SIGNED|UNABLE_TO_(GET|VERIFY|DECRYPT|DECODE)|INVALID_(CA|PURPOSE)|PATH_LENGTH|CRL|HOSTNAME_MISMATCH/;

/** Only the error's code goes into the detail, because its message can quote a link or a header that holds a secret. */
export function asNetworkError(error: unknown, host: string, stage: 'connecting' | 'reading'): DownloadError {
  if (error instanceof DownloadError) return error;
  if (error instanceof TimeoutError) return new DownloadError('timed-out', host);
  const code = systemCode(error) ?? 'ECONNRESET';
  const detail = `${code} at ${host}`;
  if (stage === 'reading') return new DownloadError('connection-lost', detail);
  if (CERTIFICATE_CODES.test(code)) return new DownloadError('bad-certificate', detail);
  if (code.startsWith('ERR_SSL_') || code === 'EPROTO')
    return new DownloadError('refused', `no secure connection: ${detail}`);
  if (code === 'ENOTFOUND' || code.startsWith('EAI_')) return new DownloadError('host-not-found', detail);
  return new DownloadError(code === 'ETIMEDOUT' ? 'timed-out' : 'unreachable', detail);
}

/** Whether the host at the end of an error's detail is this machine, which needs no network to be reached. */
const isLoopback = (detail: string): boolean => /(^| )(localhost|127\.[\d.]+|\[::1\])(:\d+)?$/.test(detail);

/** Whether any network interface has an address that is neither loopback nor link-local. */
function hasNetwork(): boolean {
  const addresses = Object.values(os.networkInterfaces()).flat();
  return addresses.some((entry) => entry && !entry.internal && !/^(fe80:|169\.254\.)/.test(entry.address));
}

/**
 * Whether an error means that this machine has no network, rather than that the server is down. `hasEverResponded` says
 * that the server has been reached before.
 */
export function isOffline(
  { code, detail }: DownloadError,
  hasEverResponded: boolean,
  isOnline = hasNetwork,
): boolean {
  if (!['unreachable', 'host-not-found', 'timed-out', 'proxy-failed'].includes(code) || isLoopback(detail))
    return false;
  // Virtual adapters keep their addresses when the real one is down, so a lost route or resolver counts too.
  return (hasEverResponded && /^(ENETUNREACH|ENETDOWN|EAI_AGAIN) /.test(detail)) || !isOnline();
}
