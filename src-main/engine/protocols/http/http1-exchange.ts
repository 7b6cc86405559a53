import type { IncomingHttpHeaders } from 'node:http';
import { Task } from '../../../../src-shared/task/index.ts';
import { Body, type Ownership } from '../../network/body.ts';
import type { Lease } from '../../network/lease.ts';
import type { PooledSocket, SocketReader } from '../../network/pooled-socket.ts';
import { ChunkedDecoder } from './chunked-decoder.ts';
import { HttpCodec } from './codec.ts';
import { asResponseError, asUnanswered } from './errors.ts';
import type { Exchange, Head, OutgoingRequest } from './exchange.ts';
import { parseHead, type ParsedHead } from './head-parser.ts';
import { HeadScanner } from './head-scanner.ts';
import { decodeTransferCoding } from './transfer-coding.ts';

/** An exchange goes through these states in order, with one of the three body states. It can finish from any state. */
type State =
  | { name: 'serialising-request' }
  | { name: 'reading-head'; sentAt: number; firstByteAt?: number }
  // The codec parses asynchronously. Whatever the socket delivers meanwhile is kept, to be replayed afterwards.
  | {
      name: 'parsing-head';
      parsed: ParsedHead;
      roundTripMs: number;
      bodyChunks: Buffer[];
      socketEnd?: { error: unknown };
    }
  | { name: 'reading-sized-body'; remainingBytes: number; isKeepAlive: boolean }
  | { name: 'reading-chunked-body'; decoder: ChunkedDecoder; isKeepAlive: boolean }
  | { name: 'reading-body-until-close' }
  | { name: 'finished' };

type StateNamed<Name extends State['name']> = Extract<State, { name: Name }>;

function bodyState({ framing, isKeepAlive }: ParsedHead): State {
  if (framing === 'close') return { name: 'reading-body-until-close' };
  if (framing === 'chunked')
    return { name: 'reading-chunked-body', decoder: new ChunkedDecoder(), isKeepAlive };
  return { name: 'reading-sized-body', remainingBytes: framing, isKeepAlive };
}

function headFrom(parsed: ParsedHead, headers: IncomingHttpHeaders, roundTripMs: number): Head {
  // The length of a compressed transfer is not the length of the body that the reader gets.
  const framing = parsed.transferCoding && parsed.framing !== 'close' ? 'chunked' : parsed.framing;
  // The codec was not told the real length.
  const length = typeof framing === 'number' ? String(framing) : undefined;
  return {
    status: parsed.status,
    headers: { ...headers, 'content-length': length },
    framing,
    roundTripMs,
    isMultiplexed: false,
  };
}

/**
 * An exchange over HTTP/1.1. The codec sees only the head. The body goes straight from the
 * socket's buffer to the reader of `body`, without a copy.
 */
export class Http1Exchange implements Exchange, SocketReader {
  readonly #head = Task.withResolvers<Head>();
  readonly #received = new Body({
    pause: () => this.#lease?.connection.pause(),
    resume: () => this.#lease?.connection.resume(),
  });
  readonly head = this.#head.task;
  body = this.#received;
  readonly #host: string;
  readonly #codec: HttpCodec;
  readonly #scanner = new HeadScanner();
  #state: State = { name: 'serialising-request' };
  /** Held until the last byte of the response. */
  #lease: Lease<PooledSocket> | undefined;

  constructor(lease: Lease<PooledSocket>, request: OutgoingRequest) {
    this.#lease = lease;
    this.#host = request.url.host;
    this.#codec = new HttpCodec(request, {
      request: (bytes) => this.#send(lease.connection, bytes),
      headers: (headers) => this.#startBody(headers),
      error: (error) => this.#finish(error),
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
    const failure = asResponseError(error, this.#host);
    if (state.name === 'reading-head' && state.firstByteAt === undefined) {
      this.#finish(asUnanswered(failure));
    } else if (state.name === 'parsing-head') {
      state.socketEnd = { error };
    } else if (state.name === 'reading-body-until-close') {
      this.#finish(error);
    } else {
      this.#finish(failure);
    }
  }

  close(): void {
    if (this.#state.name === 'finished') return;
    this.head.cancel();
    this.#finish(new Error('Closed'));
  }

  #send(socket: PooledSocket, requestBytes: Buffer): void {
    this.#state = { name: 'reading-head', sentAt: performance.now() };
    socket.send(requestBytes, this);
  }

  #receiveHead(state: StateNamed<'reading-head'>, bytes: Buffer): void {
    state.firstByteAt ??= performance.now();
    try {
      const scanned = this.#scanner.scan(bytes);
      if (!scanned) return;
      const parsed = parseHead(scanned.head);
      const roundTripMs = state.firstByteAt - state.sentAt;
      this.#state = { name: 'parsing-head', parsed, roundTripMs, bodyChunks: [Buffer.from(scanned.rest)] };
      this.#codec.feedHead(parsed);
    } catch (error) {
      this.#finish(error);
    }
  }

  #startBody(headers: IncomingHttpHeaders): void {
    if (this.#state.name !== 'parsing-head') return;
    const { parsed, roundTripMs, bodyChunks, socketEnd } = this.#state;
    this.#state = bodyState(parsed);
    if (parsed.transferCoding) this.body = decodeTransferCoding(this.#received, parsed.transferCoding);
    this.#head.resolve(headFrom(parsed, headers, roundTripMs));
    for (const chunk of bodyChunks) this.#receiveBody(chunk, 'owned');
    if (socketEnd) this.end(socketEnd.error);
  }

  #receiveBody(bytes: Buffer, ownership: Ownership): void {
    const state = this.#state;
    if (state.name === 'reading-sized-body') this.#receiveSizedBody(state, bytes, ownership);
    else if (state.name === 'reading-chunked-body') this.#receiveChunkedBody(state, bytes, ownership);
    else if (state.name === 'reading-body-until-close') this.#received.push(bytes, ownership);
  }

  #receiveSizedBody(state: StateNamed<'reading-sized-body'>, bytes: Buffer, ownership: Ownership): void {
    const bodyBytes = bytes.subarray(0, state.remainingBytes);
    state.remainingBytes -= bodyBytes.length;
    const isComplete = state.remainingBytes === 0;
    const hasExcessBytes = bodyBytes.length < bytes.length;
    if (isComplete) this.#releaseSocket(state.isKeepAlive && !hasExcessBytes);
    if (bodyBytes.length > 0) this.#received.push(bodyBytes, ownership);
    if (isComplete) this.#finish();
  }

  #receiveChunkedBody(state: StateNamed<'reading-chunked-body'>, bytes: Buffer, ownership: Ownership): void {
    try {
      const excessBytes = state.decoder.decode(bytes, (data) => this.#received.push(data, ownership));
      if (!state.decoder.isComplete) return;
      this.#releaseSocket(state.isKeepAlive && excessBytes === 0);
      this.#finish();
    } catch (error) {
      this.#finish(error);
    }
  }

  #releaseSocket(isReusable: boolean): void {
    const lease = this.#lease;
    this.#lease = undefined;
    lease?.connection.detachReader();
    lease?.release(isReusable);
  }

  #finish(error?: unknown): void {
    if (this.#state.name === 'finished') return;
    this.#state = { name: 'finished' };
    // A complete body that leaves its socket reusable has released it already.
    this.#releaseSocket(false);
    this.#codec.close();
    if (error === undefined) {
      this.#received.end();
      return;
    }
    const failure = asResponseError(error, this.#host);
    this.#head.reject(failure);
    this.#received.end(failure);
  }
}
