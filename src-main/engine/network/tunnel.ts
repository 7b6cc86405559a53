// Opens a tunnel to a server through a SOCKS5 or HTTP proxy. The proxy, not this machine, resolves the server's name.
import http from 'node:http';
import { isIPv6, type Socket } from 'node:net';
import { SocksClient } from 'socks';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { loginIn } from './logins.ts';
import { ProxyLogin } from './proxy-login.ts';
import { isSocksProxy, proxyEndpoint } from './proxy.ts';
import type { Endpoint } from './route.ts';

async function throughSocks(socket: Socket, proxy: URL, target: Endpoint): Promise<Socket> {
  const login = loginIn(proxy);
  const { host, port } = proxyEndpoint(proxy);
  try {
    const connection = await SocksClient.createConnection({
      command: 'connect',
      existing_socket: socket,
      proxy: { host, port, type: 5, userId: login?.user, password: login?.password },
      destination: { host: target.host, port: target.port },
    });
    return connection.socket;
  } catch (error) {
    // The library's messages are fixed phrases, so they cannot reveal the login.
    throw new DownloadError(
      'proxy-failed',
      `${error instanceof Error ? error.message : 'refused'} at ${proxy.host}`,
    );
  }
}

function sendConnect(socket: Socket, authority: string, login: ProxyLogin): Promise<http.IncomingMessage> {
  const headers = { host: authority, ...login.headers('CONNECT', authority) };
  return new Promise((resolve, reject) => {
    http
      .request({
        method: 'CONNECT',
        path: authority,
        headers,
        createConnection: () => socket,
        insecureHTTPParser: true,
      })
      .on('error', reject)
      .on('connect', (response, _socket, firstBytes) => {
        // FTP and SSH servers speak first, and their greeting can arrive together with the proxy's response.
        if (firstBytes.length > 0) socket.unshift(firstBytes);
        resolve(response);
      })
      .end();
  });
}

async function throughHttp(reachProxy: () => Promise<Socket>, proxy: URL, target: Endpoint): Promise<Socket> {
  const host = isIPv6(target.host) ? `[${target.host}]` : target.host;
  const login = new ProxyLogin(proxy);
  for (;;) {
    const socket = await reachProxy();
    const { statusCode, headers } = await sendConnect(socket, `${host}:${target.port}`, login);
    const shouldResend = login.shouldResend(statusCode, headers['proxy-authenticate']);
    if (statusCode === 200) return socket;
    socket.destroy();
    if (!shouldResend) throw new DownloadError('proxy-failed', `HTTP ${statusCode} at ${proxy.host}`);
  }
}

/** Resolves with a socket whose bytes go to and from `target`. `reachProxy` opens a new socket to the proxy. */
export async function openTunnel(
  reachProxy: () => Promise<Socket>,
  proxy: URL,
  target: Endpoint,
): Promise<Socket> {
  if (isSocksProxy(proxy)) return throughSocks(await reachProxy(), proxy, target);
  return throughHttp(reachProxy, proxy, target);
}
