// Opens a connection that speaks HTTP/1.1 or HTTP/2, as the TLS handshake settles it.
import type { Socket } from 'node:net';
import type { Task } from '../../../../src-shared/task/index.ts';
import { connect } from '../../network/connect.ts';
import type { FetchIssuer } from '../../network/intermediates.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import { PooledSocket } from '../../network/pooled-socket.ts';
import type { Route } from '../../network/route.ts';
import { Http2Connection } from './http2-connection.ts';
import { forwardingProxyOf } from './route.ts';

export type HttpConnection = PooledSocket | Http2Connection;

interface OpenOptions {
  offersHttp2: boolean;
  connectMs: number;
  fetchIssuer: FetchIssuer;
}

/** The protocol that the server chose in the TLS handshake, if it chose any. */
export function negotiatedProtocol(socket: Socket | undefined): string | undefined {
  return socket && 'alpnProtocol' in socket && typeof socket.alpnProtocol === 'string'
    ? socket.alpnProtocol
    : undefined;
}

/** Rejects with a DownloadError. */
export function openConnection(route: Route, options: OpenOptions): Task<HttpConnection> {
  const { offersHttp2, connectMs, fetchIssuer } = options;
  const { usesTls, label } = route.endpoint;
  const pooled = new PooledSocket();
  return connect(route, {
    connectMs,
    fetchIssuer,
    isForwarded: forwardingProxyOf(route) !== undefined,
    alpnProtocols: offersHttp2 ? ['h2', 'http/1.1'] : ['http/1.1'],
    // An HTTP/2 session must do its own reading.
    createReadBuffer: offersHttp2 ? undefined : () => pooled.createReadBuffer(usesTls),
  }).then<HttpConnection>((socket) => {
    if (negotiatedProtocol(socket) === 'h2') {
      return Http2Connection.open(socket, `https://${label}`)
        .timeout(connectMs)
        .mapError((error) => asNetworkError(error, label, 'reading'));
    }
    pooled.attach(socket);
    return pooled;
  });
}
