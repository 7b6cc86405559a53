// Asks a proxy for a way through to a server. The proxy resolves the name.
import http from 'node:http';
import type { Socket } from 'node:net';
import { SocksClient } from 'socks';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { loginIn } from './logins.ts';
import { addressOf, proxyHeaders } from './route.ts';

async function throughSocks(socket: Socket, proxy: URL, target: URL): Promise<Socket> {
  const login = loginIn(proxy);
  try {
    const connection = await SocksClient.createConnection({
      command: 'connect',
      existing_socket: socket,
      proxy: { ...addressOf(proxy), type: 5, userId: login?.user, password: login?.password },
      destination: addressOf(target),
    });
    return connection.socket;
  } catch (error) {
    // The library's messages are fixed phrases.
    throw new DownloadError(
      'proxy-failed',
      `${error instanceof Error ? error.message : 'refused'} at ${proxy.host}`,
    );
  }
}

function throughHttp(socket: Socket, proxy: URL, target: URL): Promise<Socket> {
  const authority = `${target.hostname}:${addressOf(target).port}`;
  const headers = { host: authority, ...proxyHeaders(proxy) };
  return new Promise((resolve, reject) => {
    http
      .request({ method: 'CONNECT', path: authority, headers, createConnection: () => socket })
      .on('error', reject)
      .on('connect', ({ statusCode }) => {
        if (statusCode === 200) return resolve(socket);
        socket.destroy();
        reject(new DownloadError('proxy-failed', `HTTP ${statusCode} at ${proxy.host}`));
      })
      .end();
  });
}

export function tunnel(socket: Socket, proxy: URL, target: URL): Promise<Socket> {
  return (proxy.protocol.startsWith('socks') ? throughSocks : throughHttp)(socket, proxy, target);
}
