// Uses got to serialise one HTTP/1.1 request and parse its response's head. got talks to an in-memory stream in place
// of a socket, so that the real socket can come from our own pool, and the body can go to the file without a copy.
import type { PlainResponse, Request } from 'got';
import http, { type IncomingHttpHeaders } from 'node:http';
import { Duplex } from 'node:stream';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { bareGot, type OutgoingRequest } from './exchange.ts';
import type { ParsedHead } from './head-parser.ts';

/** A head that was within the limit can be a little longer once it is written out in the standard form. */
const MAX_NORMALISED_HEAD_BYTES = 2 * limits.responseHeadBytes;

export interface CodecListener {
  /** The serialised request, to be written to a socket. */
  request(bytes: Buffer): void;
  /** The response's headers, with repeated ones combined. */
  headers(headers: IncomingHttpHeaders): void;
  /** The request or the response is invalid. */
  error(error: unknown): void;
}

/** Turns one request into bytes, and a response's head into its headers. It does no I/O. */
export class HttpCodec {
  readonly #fakeSocket: Duplex;
  readonly #stream: Request;
  /** Undefined once the codec is closed. */
  #listener: CodecListener | undefined;

  constructor({ method, url, target, headers, body }: OutgoingRequest, listener: CodecListener) {
    this.#listener = listener;
    const written: Buffer[] = [];
    this.#fakeSocket = new Duplex({
      read() {},
      write(bytes: Buffer, _encoding, done) {
        written.push(bytes);
        done();
      },
    });
    this.#stream = bareGot.stream(url, {
      method,
      body,
      headers: { host: url.host, connection: 'keep-alive', ...headers },
      request: (_url, options) =>
        http
          .request({
            method,
            path: target,
            headers: options.headers,
            createConnection: () => this.#fakeSocket,
            maxHeaderSize: MAX_NORMALISED_HEAD_BYTES,
            // Browsers accept control characters in headers. Request smuggling, which the strict parser guards
            // against, needs a message to be passed on to another server, and none is.
            insecureHTTPParser: true,
          })
          .once('finish', () => this.#listener?.request(Buffer.concat(written))),
    });
    this.#stream.on('response', (response: PlainResponse) => {
      // The event comes from inside Node's parser, which must not be fed again until it has returned.
      queueMicrotask(() => this.#listener?.headers(response.headers));
    });
    this.#stream.on('error', (error) => this.#listener?.error(error));
  }

  /**
   * Feeds the head in its standard form. The body bypasses the parser, so the parser is told that there is none, and
   * its work ends cleanly with the head.
   */
  feedHead({ status, fields }: ParsedHead): void {
    const lines = fields.map(([name, value]) => `${name}:${value}\r\n`).join('');
    this.#fakeSocket.push(`HTTP/1.1 ${status}\r\n${lines}content-length:0\r\n\r\n`, 'latin1');
  }

  /** The listener hears nothing more. */
  close(): void {
    this.#listener = undefined;
    // Node's parser is freed by the end of the response, or else by the end of its socket.
    if (this.#stream.response?.complete) this.#stream.resume();
    else this.#fakeSocket.destroy();
  }
}
