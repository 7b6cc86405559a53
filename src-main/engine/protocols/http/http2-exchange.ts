import type { PlainResponse, Request } from 'got';
import type { ClientRequest } from 'node:http';
import { Task } from '../../../../src-shared/task/index.ts';
import { Body } from '../../network/body.ts';
import type { Lease } from '../../network/lease.ts';
import { asStreamError, asUnanswered } from './errors.ts';
import { bareGot, hasNoBody, type Exchange, type Head, type OutgoingRequest } from './exchange.ts';
import { checkSingleLocation, parseLength, type Field } from './head-parser.ts';
import type { Http2Connection } from './http2-connection.ts';

/** If a request is given up after this much silence on all of a connection's streams, the connection may be dead. */
const SUSPICIOUS_SILENCE_MS = 500;

function fieldsOf({ rawHeaders }: PlainResponse): Field[] {
  return rawHeaders.flatMap<Field>((name, index) =>
    index % 2 === 0 ? [[name, rawHeaders[index + 1] ?? '']] : [],
  );
}

/** An exchange on one HTTP/2 stream. Pausing its body withholds flow control credit from that stream alone. */
export class Http2Exchange implements Exchange {
  readonly #head = Task.withResolvers<Head>();
  readonly head = this.#head.task;
  readonly body = new Body({ pause: () => this.#pause(), resume: () => this.#stream.resume() });
  readonly #lease: Lease<Http2Connection>;
  readonly #host: string;
  readonly #stream: Request;
  readonly #sentAt = performance.now();
  /** Undefined until the head has come. */
  #framing: Head['framing'] | undefined;
  #isFinished = false;

  constructor(lease: Lease<Http2Connection>, { method, url, headers, body }: OutgoingRequest) {
    this.#lease = lease;
    this.#host = url.host;
    this.#stream = bareGot.stream(url, { method, headers, body, h2session: lease.connection.session });
    this.#stream.on('response', (response: PlainResponse) => this.#receiveHead(response));
    this.#stream.on('data', (bytes: Buffer) => this.#receiveData(bytes));
    this.#stream.on('end', () => this.#receiveEnd());
    // got reports every reset as "aborted". The server's reason is in the error of the underlying request.
    let underlying: ClientRequest | undefined;
    this.#stream.on('request', (request) => (underlying = request));
    this.#stream.on('error', (error) => this.#fail(underlying?.errored ?? error));
  }

  close(): void {
    if (this.#isFinished) return;
    this.head.cancel();
    this.#fail(new Error('Closed'));
  }

  #pause(): void {
    if (!this.#isFinished) this.#stream.pause();
  }

  #receiveHead(response: PlainResponse): void {
    const { statusCode: status, headers } = response;
    const now = performance.now();
    this.#lease.connection.lastHeardAt = now;
    const framing = hasNoBody(status) ? 0 : (parseLength(headers['content-length']) ?? 'chunked');
    this.#framing = framing;
    try {
      if (headers.location) checkSingleLocation(fieldsOf(response));
      this.#head.resolve({ status, headers, framing, roundTripMs: now - this.#sentAt, isMultiplexed: true });
      if (framing === 0) this.#receiveEnd();
    } catch (error) {
      this.#fail(error);
    }
  }

  #receiveData(bytes: Buffer): void {
    if (this.#isFinished) return;
    this.#lease.connection.lastHeardAt = performance.now();
    // A reader that has every byte may close the exchange at once, before the frame that ends the stream has come. That
    // must not count as giving up.
    const isLast = this.body.receivedBytes + bytes.length === this.#framing;
    if (isLast) this.#releaseStream();
    this.body.push(bytes, 'owned');
    if (isLast) this.body.end();
  }

  #receiveEnd(): void {
    if (this.#isFinished) return;
    if (typeof this.#framing === 'number' && this.body.receivedBytes < this.#framing) {
      this.#fail(new Error('The stream ended early'));
      return;
    }
    this.#releaseStream();
    this.body.end();
  }

  #releaseStream(): void {
    this.#isFinished = true;
    this.#stream.resume();
    this.#lease.release(true);
  }

  #fail(error: unknown): void {
    if (this.#isFinished) return;
    this.#isFinished = true;
    this.#stream.destroy();
    // Whoever gives up a connection of their own expects a new one. A shared one is kept while it seems alive.
    const silenceMs = performance.now() - this.#lease.connection.lastHeardAt;
    this.#lease.release(this.#lease.isShared && silenceMs < SUSPICIOUS_SILENCE_MS);
    const failure = asStreamError(error, this.#host);
    this.#head.reject(this.#framing === undefined ? asUnanswered(failure) : failure);
    this.body.end(failure);
  }
}
