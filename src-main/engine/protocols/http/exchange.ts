import type { PlainResponse } from 'got';
import type { IncomingHttpHeaders } from 'node:http';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import type { ConnectionPool } from '../../network/connection-pool.ts';
import type { SocketReader } from '../../network/pooled-socket.ts';
import type { ConnectionRequest, Lease } from '../../network/server-pool.ts';
import { Body, type Ownership } from '../../network/body.ts';
import { HttpCodec, type HttpRequest } from './codec.ts';
import { asResponseError } from './errors.ts';
import { HeadScanner } from './head-scanner.ts';

/** The part of a response before its body: the status line and the headers. */
export interface Head {
  status: number;
  headers: IncomingHttpHeaders;
  /**
   * What marks the end of the body: its length in bytes, chunked encoding, or the server closing the connection. With
   * `close`, a truncated body cannot be told from a complete one.
   */
  framing: number | 'chunked' | 'close';
  /** From sending the request to the first byte of the response. */
  roundTripMs: number;
}

/**
 * An exchange goes through these states in order, with one of the three body states. It can finish from any state, and
 * goes back from `reading-head` to `awaiting-socket` if a reused socket turns out to be closed.
 */
type State =
  | { name: 'serialising-request' }
  | { name: 'awaiting-socket'; leasing: Task<Lease> }
  | { name: 'reading-head'; requestBytes: Buffer; sentAt: number; firstByteAt?: number }
  // The codec parses asynchronously. Whatever the socket delivers meanwhile is kept, to be replayed afterwards.
  | { name: 'parsing-head'; roundTripMs: number; bodyChunks: Buffer[]; socketEnd?: { error: unknown } }
  | { name: 'reading-sized-body'; remainingBytes: number; isKeepAlive: boolean }
  | { name: 'reading-chunked-body'; isKeepAlive: boolean }
  | { name: 'reading-body-until-close' }
  | { name: 'finished' };

type StateNamed<Name extends State['name']> = Extract<State, { name: Name }>;

function framingOf({ statusCode, headers }: PlainResponse): Head['framing'] {
  if (statusCode === 204 || statusCode === 304) return 0;
  if (/chunked\s*$/i.test(headers['transfer-encoding'] ?? '')) return 'chunked';
  const length = Number(headers['content-length'] ?? NaN);
  return Number.isSafeInteger(length) ? length : 'close';
}

function allowsKeepAlive({ headers, httpVersion }: PlainResponse): boolean {
  if (headers.connection === undefined) return httpVersion !== '1.0';
  return !headers.connection.toLowerCase().includes('close');
}

function bodyState(framing: Head['framing'], isKeepAlive: boolean): State {
  if (framing === 'close') return { name: 'reading-body-until-close' };
  if (framing === 'chunked') return { name: 'reading-chunked-body', isKeepAlive };
  return { name: 'reading-sized-body', remainingBytes: framing, isKeepAlive };
}

/**
 * One HTTP request and its response, over a socket from the pool. The codec sees only the head and a chunked body. Any
 * other body goes straight from the socket's buffer to the reader of `body`, without a copy.
 */
export class Exchange implements SocketReader {
  /** Rejects with a DownloadError. */
  readonly head: Task<Head>;
  readonly body = new Body({
    pause: () => this.#lease?.socket.pause(),
    resume: () => this.#lease?.socket.resume(),
  });
  readonly #pool: ConnectionPool;
  readonly #connection: Omit<ConnectionRequest, 'needsNewSocket'>;
  readonly #claim: (() => Promise<boolean>) | undefined;
  readonly #headMs: number;
  readonly #codec: HttpCodec;
  readonly #scanner = new HeadScanner();
  readonly #resolveHead: (head: Head) => void;
  readonly #rejectHead: (error: unknown) => void;
  #state: State = { name: 'serialising-request' };
  /** Held from the sending of the request until the last byte of the response. */
  #lease: Lease | undefined;

  /** `connectMs` limits the time to connect, and then the time from sending the request to having its head. */
  constructor(
    pool: ConnectionPool,
    request: HttpRequest,
    options: Pick<ConnectionRequest, 'download' | 'connectMs'> & { headMs?: number },
  ) {
    this.#pool = pool;
    this.#claim = request.body && (() => request.body!.claim());
    this.#headMs = options.headMs ?? options.connectMs;
    this.#connection = { ...options, route: request.route };
    const { task, resolve, reject } = Task.withResolvers<Head>();
    this.head = task;
    this.#resolveHead = resolve;
    this.#rejectHead = reject;
    this.#codec = new HttpCodec(request, {
      request: (bytes) => this.#leaseSocket(bytes, { needsNewSocket: request.body !== undefined }),
      response: (response) => this.#startBody(response),
      data: (bytes) => this.body.push(bytes, 'owned'),
      end: (error) => this.#finish(error),
    });
  }

  /** Called by the socket with each read. */
  data(bytes: Buffer): void {
    const state = this.#state;
    if (state.name === 'reading-head') this.#receiveHead(state, bytes);
    else if (state.name === 'parsing-head') state.bodyChunks.push(Buffer.from(bytes));
    else this.#receiveBody(bytes, 'borrowed');
  }

  /** Called by the socket when it has closed. */
  end(error?: unknown): void {
    const state = this.#state;
    const failure = error ?? new Error('The connection ended early');
    if (state.name === 'reading-head' && this.#lease?.socket.wasUsed && !this.#scanner.hasBytes) {
      // The server closed this socket while it was idle, which says nothing about the request.
      this.#releaseSocket(false);
      this.#leaseSocket(state.requestBytes, { needsNewSocket: true });
    } else if (state.name === 'parsing-head') {
      state.socketEnd = { error };
    } else if (state.name === 'reading-chunked-body') {
      // The codec reports asynchronously, and may already have been fed the last chunk.
      setImmediate(() => this.#finish(failure));
    } else if (state.name === 'reading-body-until-close') {
      this.#finish(error);
    } else {
      this.#finish(failure);
    }
  }

  /** Abandons the exchange. Unless the whole body has already arrived, this closes the socket. */
  close(): void {
    if (this.#state.name === 'finished') return;
    this.head.cancel();
    this.#finish(new Error('Closed'));
  }

  #leaseSocket(requestBytes: Buffer, { needsNewSocket }: { needsNewSocket: boolean }): void {
    const leasing = this.#pool.lease({ ...this.#connection, needsNewSocket });
    this.#state = { name: 'awaiting-socket', leasing };
    leasing.watch({
      fulfilled: (lease) => {
        if (!this.#claim) return this.#send(lease, requestBytes);
        this.#claim()
          .then((isFirst) => {
            if (!isFirst) throw new DownloadError('form-already-sent', this.#connection.route.endpoint.label);
            this.#send(lease, requestBytes);
          })
          .catch((error: unknown) => {
            lease.release(false);
            this.#finish(error);
          });
      },
      rejected: (error) => this.#finish(error),
    });
  }

  #send(lease: Lease, requestBytes: Buffer): void {
    if (this.#state.name === 'finished') {
      // The exchange was closed just as the pool lent the socket, which is therefore still unused.
      lease.release(true);
      return;
    }
    this.#lease = lease;
    lease.socket.reader = this;
    lease.socket.write(requestBytes);
    this.#state = { name: 'reading-head', requestBytes, sentAt: performance.now() };
    // The timeout starts only now, because the wait for a free socket is not the server's fault.
    this.head.timeout(this.#headMs).watch({ rejected: (error) => this.#finish(error) });
    if (!lease.socket.isOpen) this.end();
  }

  #receiveHead(state: StateNamed<'reading-head'>, bytes: Buffer): void {
    state.firstByteAt ??= performance.now();
    try {
      const scanned = this.#scanner.scan(bytes);
      if (!scanned) return;
      const roundTripMs = state.firstByteAt - state.sentAt;
      this.#state = { name: 'parsing-head', roundTripMs, bodyChunks: [Buffer.from(scanned.rest)] };
      this.#codec.feed(scanned.head);
    } catch (error) {
      this.#finish(error);
    }
  }

  #startBody(response: PlainResponse): void {
    if (this.#state.name !== 'parsing-head') return;
    const { roundTripMs, bodyChunks, socketEnd } = this.#state;
    const framing = framingOf(response);
    this.#state = bodyState(framing, allowsKeepAlive(response));
    if (framing === 'chunked') this.#codec.decodeBody();
    this.#resolveHead({ status: response.statusCode, headers: response.headers, framing, roundTripMs });
    for (const chunk of bodyChunks) this.#receiveBody(chunk, 'owned');
    if (socketEnd) this.end(socketEnd.error);
  }

  #receiveBody(bytes: Buffer, ownership: Ownership): void {
    const state = this.#state;
    if (state.name === 'reading-sized-body') this.#receiveSizedBody(state, bytes, ownership);
    else if (state.name === 'reading-chunked-body') this.#codec.feed(Buffer.from(bytes));
    else if (state.name === 'reading-body-until-close') this.body.push(bytes, ownership);
  }

  #receiveSizedBody(state: StateNamed<'reading-sized-body'>, bytes: Buffer, ownership: Ownership): void {
    const bodyBytes = bytes.subarray(0, state.remainingBytes);
    state.remainingBytes -= bodyBytes.length;
    const isComplete = state.remainingBytes === 0;
    const hasExcessBytes = bodyBytes.length < bytes.length;
    // Released first, so that the next request on this socket is sent before these last bytes are processed.
    if (isComplete) this.#releaseSocket(state.isKeepAlive && !hasExcessBytes);
    if (bodyBytes.length > 0) this.body.push(bodyBytes, ownership);
    if (isComplete) this.#finish();
  }

  #releaseSocket(isReusable: boolean): void {
    const lease = this.#lease;
    this.#lease = undefined;
    lease?.release(isReusable);
  }

  #finish(error?: unknown): void {
    const state = this.#state;
    if (state.name === 'finished') return;
    this.#state = { name: 'finished' };
    if (state.name === 'awaiting-socket') state.leasing.cancel();
    // A complete body of known size has released its socket already.
    this.#releaseSocket(error === undefined && state.name === 'reading-chunked-body' && state.isKeepAlive);
    this.#codec.close();
    if (error === undefined) {
      this.body.end();
      return;
    }
    const failure = asResponseError(error, this.#connection.route.endpoint.label);
    this.#rejectHead(failure);
    this.body.end(failure);
  }
}
