// Opens a TCP or TLS socket to a server, directly or through a proxy.
import type { OnReadOpts, Socket } from 'node:net';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { asNetworkError } from './network-errors.ts';
import { proxyEndpoint } from './proxy.ts';
import type { Endpoint, Route, Trust } from './route.ts';
import { ADDRESS_TIMEOUT_MS, connectTcp } from './tcp.ts';
import type { TlsOptions, Transport } from './tls.ts';

/** A proxy that is reached over TLS takes its requests in HTTP/1.1, whatever protocol a tunnel then carries. */
const PROXY_ALPN_PROTOCOLS = ['http/1.1'];

export interface ConnectOptions extends TlsOptions {
  /** Limits the whole of it: name lookup, proxy and TLS handshake. */
  connectMs: number;
  /** The proxy forwards each request itself, so the socket ends at the proxy and no tunnel is opened. */
  isForwarded?: boolean;
  /** Makes the buffer that a direct socket reads into. A socket through a proxy cannot take one. */
  createReadBuffer?: (() => OnReadOpts) | undefined;
}

/** The first machine on a route, which is the proxy if there is one, could not be reached. Another route may work. */
export class RouteDownError extends DownloadError {}

async function openDirectly(
  endpoint: Endpoint,
  trust: Trust,
  options: Omit<ConnectOptions, 'connectMs'>,
  signal: AbortSignal,
): Promise<Socket> {
  if (!endpoint.usesTls) return connectTcp(endpoint, signal, options.createReadBuffer?.());
  const { connectTls } = await import('./tls.ts');
  const openTransport = async (): Promise<Transport> => ({
    onread: options.createReadBuffer?.(),
    autoSelectFamilyAttemptTimeout: ADDRESS_TIMEOUT_MS,
  });
  return connectTls({ ...options, endpoint, trust, signal }, openTransport);
}

function asProxyError(error: unknown, proxy: URL): DownloadError {
  return new DownloadError('proxy-failed', asNetworkError(error, proxy.host, 'connecting').detail);
}

async function openThroughProxy(
  { endpoint, trust }: Route,
  proxy: URL,
  options: ConnectOptions & { onProxyReached(): void },
  signal: AbortSignal,
): Promise<Socket> {
  // The client certificate is meant for the server.
  const proxyTrust = { ...trust, clientCertificate: null };
  const reachProxy = async (): Promise<Socket> => {
    const proxyOptions = { alpnProtocols: PROXY_ALPN_PROTOCOLS };
    const socket = await openDirectly(proxyEndpoint(proxy), proxyTrust, proxyOptions, signal);
    options.onProxyReached();
    return socket;
  };
  const reachServer = async (): Promise<{ socket: Socket }> => {
    try {
      if (options.isForwarded) return { socket: await reachProxy() };
      const { openTunnel } = await import('./tunnel.ts');
      return { socket: await openTunnel(reachProxy, proxy, endpoint) };
    } catch (error) {
      throw asProxyError(error, proxy);
    }
  };
  if (!endpoint.usesTls) return (await reachServer()).socket;
  const { connectTls } = await import('./tls.ts');
  return connectTls({ ...options, endpoint, trust, signal }, reachServer);
}

/** Rejects with a DownloadError. Cancelling it closes the socket. */
export function connect(route: Route, options: ConnectOptions): Task<Socket> {
  const { endpoint, trust, proxy } = route;
  let hasReachedProxy = false;
  const onProxyReached = (): void => {
    hasReachedProxy = true;
  };
  return Task.from((signal) =>
    proxy
      ? openThroughProxy(route, proxy, { ...options, onProxyReached }, signal)
      : openDirectly(endpoint, trust, options, signal),
  )
    .timeout(options.connectMs)
    .mapError((cause) => {
      const error = asNetworkError(cause, endpoint.label, 'connecting');
      const isDown = ['proxy-failed', 'unreachable', 'host-not-found', 'timed-out'].includes(error.code);
      return isDown && !hasReachedProxy ? new RouteDownError(error.code, error.detail) : error;
    });
}
