import http2, { type ClientHttp2Session } from 'node:http2';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import type { Connection } from '../../network/lease.ts';
import { EarlyResetMarker } from './http2-resets.ts';

/**
 * How much the server may send on one stream beyond what has been read. It is about what TCP allows a socket. The
 * default of 64 KiB would hold a stream to 640 KiB a second where a round trip takes 100 ms.
 */
const STREAM_WINDOW_BYTES = 4 * 1024 ** 2;
const CONNECTION_WINDOW_BYTES = 32 * 1024 ** 2;

/** It never pauses the socket: HTTP/2's own flow control limits what the server sends. */
function withEarlyResetsMarked(socket: Socket): Duplex {
  const marker = new EarlyResetMarker();
  const stream = new Duplex({
    read() {},
    write: (bytes: Buffer, _encoding, done) => socket.write(bytes, done),
    writev: (chunks, done) => socket.write(Buffer.concat(chunks.map(({ chunk }) => chunk as Buffer)), done),
    final: (done) => socket.end(done),
  });
  socket.on('data', (bytes: Buffer) => {
    marker.mark(bytes);
    stream.push(bytes);
  });
  socket.on('error', (error) => stream.destroy(error));
  socket.once('close', () => stream.destroy());
  return stream;
}

/** An HTTP/2 session on a socket that the network layer has opened, so that proxies and trust apply to it as usual. */
export class Http2Connection implements Connection {
  readonly socket: Socket;
  readonly session: ClientHttp2Session;
  /** When one of its streams last received something. */
  lastHeardAt = performance.now();
  #capacity = 1;

  /** Resolves once the server has said how many streams it allows. */
  static open(socket: Socket, origin: string): Task<Http2Connection> {
    return new Task(({ resolve, reject, onCancel }) => {
      const connection = new Http2Connection(socket, origin);
      connection.session.once('remoteSettings', () => resolve(connection));
      // The listener stays, since a later error of the session is handled by each of its streams.
      connection.session.on('error', reject);
      connection.session.once('close', () => reject(new Error('The connection ended early')));
      onCancel(() => connection.close());
    });
  }

  private constructor(socket: Socket, origin: string) {
    this.socket = socket;
    this.session = http2.connect(origin, {
      createConnection: () => withEarlyResetsMarked(socket),
      settings: {
        enablePush: false,
        initialWindowSize: STREAM_WINDOW_BYTES,
        maxHeaderListSize: limits.responseHeadBytes,
      },
    });
    this.session.once('connect', () => {
      if (!this.session.destroyed) this.session.setLocalWindowSize(CONNECTION_WINDOW_BYTES);
    });
    this.session.on('remoteSettings', ({ maxConcurrentStreams = Infinity }) => {
      this.#capacity = maxConcurrentStreams;
    });
  }

  /** False after a GOAWAY, when the streams in progress may still finish. */
  get isOpen(): boolean {
    return !this.session.closed && !this.session.destroyed;
  }

  get capacity(): number {
    return this.#capacity;
  }

  close(): void {
    this.session.destroy();
    // The session only ends the socket, which would wait for a server that may be gone.
    this.socket.destroy();
  }
}
