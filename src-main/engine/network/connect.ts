// Opens a TCP or TLS socket to a server, directly or through a proxy.
import net, { type OnReadOpts, type Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { asNetworkError } from './network-errors.ts';
import { PooledSocket } from './pooled-socket.ts';
import { proxyEndpoint } from './proxy.ts';
import type { Endpoint, Route, Trust } from './route.ts';

/** How long to try each of a host's IP addresses. A distant server cannot meet Node's default of 250 ms. */
const ADDRESS_TIMEOUT_MS = 2000;

/** A proxy that is reached over TLS takes its requests in HTTP/1.1, whatever protocol a tunnel then carries. */
const PROXY_ALPN_PROTOCOLS = ['http/1.1'];

/**
 * The system's certificate authorities take tens of milliseconds to read, so they are left out until a certificate has
 * failed to verify without them.
 */
let needsSystemTrust = false;

/** What the sockets to the proxy and to the server share, in one attempt to connect. */
interface Attempt {
  signal: AbortSignal;
  extraCertificatesFile: string | undefined;
  withSystemTrust: boolean;
}

/** Either the buffer that a new socket reads into, or a socket through a proxy to build on. */
interface Transport {
  onread?: OnReadOpts;
  socket?: Socket;
  session?: Buffer | undefined;
}

/** Resolves once the socket emits `event`. The signal destroys the socket, also after that. */
function whenConnected(socket: Socket, event: string, signal: AbortSignal): Promise<Socket> {
  const destroy = (): void => {
    socket.destroy(new Error('Cancelled'));
  };
  if (signal.aborted) destroy();
  signal.addEventListener('abort', destroy);
  return new Promise((resolve, reject) => {
    socket.on('error', reject);
    socket.once(event, () => resolve(socket));
  });
}

async function openSocket(
  { host, port, usesTls }: Endpoint,
  alpnProtocols: string[],
  attempt: Attempt,
  transport: Transport = {},
): Promise<Socket> {
  const options = { host, port, autoSelectFamilyAttemptTimeout: ADDRESS_TIMEOUT_MS, ...transport };
  if (!usesTls) {
    if (transport.socket) return transport.socket;
    return whenConnected(net.connect(options).setNoDelay(), 'connect', attempt.signal);
  }

  const [tls, { trustedContext }] = await Promise.all([import('node:tls'), import('./trust.ts')]);
  const socket = tls.connect({
    ...options,
    servername: net.isIP(host) ? undefined : host,
    secureContext: trustedContext(attempt.extraCertificatesFile, attempt.withSystemTrust),
    // Set explicitly, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn verification off.
    rejectUnauthorized: true,
    ALPNProtocols: alpnProtocols,
  });
  socket.setNoDelay();
  socket.once('error', () => {
    if (socket.authorizationError) needsSystemTrust = true;
  });
  return whenConnected(socket, 'secureConnect', attempt.signal);
}

async function openThroughProxy(proxy: URL, route: Route, attempt: Attempt): Promise<Socket> {
  try {
    const socket = await openSocket(proxyEndpoint(proxy), PROXY_ALPN_PROTOCOLS, attempt);
    if (route.isForwarded) return socket;
    const { openTunnel } = await import('./tunnel.ts');
    return await openTunnel(socket, proxy, route.endpoint);
  } catch (error) {
    if (error instanceof DownloadError) throw error;
    throw new DownloadError('proxy-failed', asNetworkError(error, proxy.host, 'connecting').detail);
  }
}

async function openRoute(route: Route, signal: AbortSignal): Promise<PooledSocket> {
  const { endpoint, alpnProtocols, proxy, extraCertificatesFile } = route;
  const attempt = { signal, extraCertificatesFile, withSystemTrust: needsSystemTrust };
  const pooled = new PooledSocket();
  try {
    const transport = proxy
      ? { socket: await openThroughProxy(proxy, route, attempt) }
      : { onread: pooled.createReadBuffer(endpoint.usesTls) };
    pooled.attach(await openSocket(endpoint, alpnProtocols, attempt, transport));
    return pooled;
  } catch (error) {
    const shouldRetryWithSystemTrust = needsSystemTrust && !attempt.withSystemTrust && !signal.aborted;
    if (shouldRetryWithSystemTrust) return openRoute(route, signal);
    throw error;
  }
}

/** Rejects with a DownloadError. `connectMs` limits the whole of it: name lookup, proxy and TLS handshake. */
export function connect(route: Route, connectMs: number): Task<PooledSocket> {
  return Task.from((signal) => openRoute(route, signal))
    .timeout(connectMs)
    .mapError((error) => asNetworkError(error, route.endpoint.label, 'connecting'));
}

export function connectSocket(
  routing: Promise<Route>,
  endpoint: Endpoint,
  connectMs: number,
  session: Buffer | undefined,
): Task<Socket> {
  return Task.from(async (signal) => {
    const route = await routing;
    const attempt = { signal, extraCertificatesFile: route.extraCertificatesFile, withSystemTrust: true };
    const socket = route.proxy && (await openThroughProxy(route.proxy, route, attempt));
    return openSocket(endpoint, [], attempt, { socket, session });
  })
    .timeout(connectMs)
    .mapError((error) => asNetworkError(error, endpoint.label, 'connecting'));
}

export function upgradeToTls(
  socket: Socket,
  endpoint: Endpoint,
  { extraCertificatesFile }: Trust,
  connectMs: number,
  session: Buffer | undefined,
): Task<TLSSocket> {
  return Task.from(async (signal) => {
    const attempt = { signal, extraCertificatesFile, withSystemTrust: true };
    return (await openSocket({ ...endpoint, usesTls: true }, [], attempt, { socket, session })) as TLSSocket;
  })
    .timeout(connectMs)
    .mapError((error) => asNetworkError(error, endpoint.label, 'connecting'));
}
