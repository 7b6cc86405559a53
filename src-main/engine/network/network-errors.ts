// Turns the errors of sockets, DNS and TLS into DownloadErrors, and recognises when this machine is offline.
import os from 'node:os';
import { TimeoutError } from '../../../src-shared/task/index.ts';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';

/** The TLS alerts with which a server turns down a client's certificate. In TLS 1.3 they come after the handshake. */
const CLIENT_CERTIFICATE_ALERT = /^ERR_SSL_.*ALERT_.*(CERTIFICATE|UNKNOWN_CA|ACCESS_DENIED)/;

/** The server speaks none of the application protocols that were offered in the TLS handshake. */
export class NoCommonProtocolError extends DownloadError {}

function handshakeError(code: string, host: string): DownloadError {
  const failed = `no secure connection to ${host}`;
  if (code.endsWith('NO_APPLICATION_PROTOCOL')) {
    return new NoCommonProtocolError('refused', `${failed}: it speaks another protocol`);
  }
  if (code.endsWith('HANDSHAKE_FAILURE')) {
    // Before TLS 1.3, a missing client certificate has no alert of its own.
    return new DownloadError('refused', `${failed}: it wants a client certificate, or an outdated cipher`);
  }
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(code)) {
    return new DownloadError('refused', `${failed}: it does not speak TLS on this port`);
  }
  if (/PROTOCOL_VERSION|UNSUPPORTED_PROTOCOL/.test(code)) {
    return new DownloadError('refused', `${failed}: its version of TLS is outdated`);
  }
  return new DownloadError('refused', `${failed} (${code})`);
}

/** Only the error's code goes into the detail, because its message can quote a link or a header that holds a secret. */
export function asNetworkError(error: unknown, host: string, stage: 'connecting' | 'reading'): DownloadError {
  if (error instanceof DownloadError) return error;
  if (error instanceof TimeoutError) return new DownloadError('timed-out', host);
  const code = systemCode(error) ?? 'ECONNRESET';
  const detail = `${code} at ${host}`;
  if (CLIENT_CERTIFICATE_ALERT.test(code)) {
    const problem = code.endsWith('REQUIRED') ? 'was given none' : 'refused the one that it was given';
    return new DownloadError('client-certificate', `${host} ${problem}`);
  }
  if (stage === 'reading') return new DownloadError('connection-lost', detail);
  if (code.startsWith('ERR_SSL_') || code === 'EPROTO') return handshakeError(code, host);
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
