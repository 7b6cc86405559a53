// Uses got to serialise one request and parse its response. got talks to an in-memory stream in place of a socket, so
// that the real socket can come from our own pool, and most bodies can go from that socket to the file without a copy.
import got, { type PlainResponse, type Request } from 'got';
import http from 'node:http';
import { Duplex } from 'node:stream';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { proxyHeaders } from '../../network/proxy.ts';
import type { Route } from '../../network/route.ts';

/** A download in ranges needs its own handling of redirects, error statuses, decoding and retries, so got's is off. */
const client = got.extend({
  followRedirect: false,
  throwHttpErrors: false,
  decompress: false,
  retry: { limit: 0 },
});

export interface HttpRequest {
  /** Without a login. */
  url: URL;
  route: Route;
  headers: Record<string, string>;
  body?: { text: string; claim(): Promise<boolean> } | undefined;
}

export interface CodecListener {
  /** The serialised request, to be written to a socket. */
  request(bytes: Buffer): void;
  /** The parsed status line and headers. */
  response(response: PlainResponse): void;
  /** Body bytes without their chunked framing. Called only after `decodeBody`. */
  data(bytes: Buffer): void;
  /** The decoded body has ended, or the request or the response is invalid. */
  end(error?: unknown): void;
}

/** Turns one GET request into bytes, and the bytes that it is fed into a response. It does no I/O. */
export class HttpCodec {
  readonly #fakeSocket: Duplex;
  readonly #stream: Request;
  /** Undefined once the codec is closed. */
  #listener: CodecListener | undefined;

  constructor({ url, route, headers, body }: HttpRequest, listener: CodecListener) {
    this.#listener = listener;
    const written: Buffer[] = [];
    this.#fakeSocket = new Duplex({
      read() {},
      write: (bytes: Buffer, _encoding, done) => {
        written.push(bytes);
        done();
      },
    });
    const forwardingProxy = route.isForwarded ? route.proxy : undefined;
    this.#stream = client.stream(url, {
      method: body ? 'POST' : 'GET',
      body: body?.text,
      headers: {
        host: url.host,
        connection: 'keep-alive',
        ...headers,
        ...(forwardingProxy ? proxyHeaders(forwardingProxy) : {}),
      },
      request: (_url, options) =>
        http
          .request({
            method: options.method,
            headers: options.headers,
            path: (forwardingProxy ? url.origin : '') + url.pathname + url.search,
            createConnection: () => this.#fakeSocket,
            maxHeaderSize: limits.responseHeadBytes,
            // Browsers accept bare line feeds and stray bytes in headers. Request smuggling, which the strict parser
            // guards against, needs a message to be passed on to another server, and none is.
            insecureHTTPParser: true,
          })
          .once('finish', () => this.#listener?.request(Buffer.concat(written))),
    });
    this.#stream.on('response', (response: PlainResponse) => {
      // The event comes from inside Node's parser, which must not be fed again until it has returned.
      queueMicrotask(() => this.#listener?.response(response));
    });
    this.#stream.on('error', (error) => this.#listener?.end(error));
  }

  /** Takes bytes of the response. The codec keeps them, so the caller must not reuse their memory. */
  feed(bytes: Buffer): void {
    this.#fakeSocket.push(bytes);
  }

  /** Starts to report the body that is fed after the head. */
  decodeBody(): void {
    this.#stream.on('data', (bytes: Buffer) => this.#listener?.data(bytes));
    this.#stream.on('end', () => this.#listener?.end());
  }

  /** The listener hears nothing more, not even the error with which got reports a body that it was never fed. */
  close(): void {
    this.#listener = undefined;
    this.#stream.destroy();
    this.#fakeSocket.destroy();
  }
}
