// Opens a tunnel to a server through a SOCKS5 or HTTP proxy. The proxy, not this machine, resolves the server's name.
import http from 'node:http';
import { isIPv6, type Socket } from 'node:net';
import { SocksClient } from 'socks';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { loginIn } from './logins.ts';
import { isSocksProxy, proxyEndpoint, proxyHeaders } from './proxy.ts';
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

function throughHttp(socket: Socket, proxy: URL, target: Endpoint): Promise<Socket> {
  const host = isIPv6(target.host) ? `[${target.host}]` : target.host;
  const authority = `${host}:${target.port}`;
  const headers = { host: authority, ...proxyHeaders(proxy) };
  return new Promise((resolve, reject) => {
    http
      .request({ method: 'CONNECT', path: authority, headers, createConnection: () => socket })
      .on('error', reject)
      .on('connect', ({ statusCode }) => {
        if (statusCode === 200) {
          resolve(socket);
          return;
        }
        socket.destroy();
        reject(new DownloadError('proxy-failed', `HTTP ${statusCode} at ${proxy.host}`));
      })
      .end();
  });
}

/** `socket` is connected to the proxy. Once this resolves, its bytes go to and from `target`. */
export function openTunnel(socket: Socket, proxy: URL, target: Endpoint): Promise<Socket> {
  return isSocksProxy(proxy) ? throughSocks(socket, proxy, target) : throughHttp(socket, proxy, target);
}
