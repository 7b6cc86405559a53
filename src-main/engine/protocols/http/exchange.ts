import type { PlainResponse } from 'got';
import type { IncomingHttpHeaders } from 'node:http';
import { Task } from '../../../../src-shared/task/index.ts';
import { Body } from './body.ts';
import { HeadScanner } from './head-scanner.ts';
import type { SocketReader } from '../../network/pooled-socket.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import { startParser, type Parser } from './parser.ts';
import type { Lease, ConnectionRequest, ConnectionPool } from '../../network/connection-pool.ts';

export interface Head {
  status: number;
  headers: IncomingHttpHeaders;
  /** `close` means that only the end of the connection ends the body, so a cut looks like the end. */
  framing: number | 'chunked' | 'close';
  roundTripMs: number;
}

function framingOf({ statusCode, headers }: PlainResponse): Head['framing'] {
  if (statusCode === 204 || statusCode === 304) return 0;
  if (/chunked\s*$/i.test(headers['transfer-encoding'] ?? '')) return 'chunked';
  const length = Number(headers['content-length'] ?? NaN);
  return Number.isSafeInteger(length) ? length : 'close';
}

/**
 * One request and its response. The request is made ready while it waits for a line. Only a chunked body goes through
 * the parser; any other goes straight from the socket's buffer to its reader.
 */
export class Exchange implements SocketReader {
  /** Rejects with a DownloadError. */
  readonly head: Task<Head>;
  readonly body = new Body({
    pause: () => this.#lease?.line.pause(),
    resume: () => this.#lease?.line.resume(),
  });
  readonly #pool: ConnectionPool;
  readonly #need: ConnectionRequest;
  readonly #parser: Parser;
  readonly #scanner = new HeadScanner();
  readonly #answer: (head: Head) => void;
  readonly #refuse: (error: unknown) => void;

  #leasing: Task<Lease> | undefined;
  #lease: Lease | undefined;
  #request: Buffer | undefined;
  #sentAt = 0;
  #roundTripMs = 0;
  /** What came between the end of the head and the parser's verdict on it. */
  #early: { chunks: Buffer[]; end?: { error: unknown } } | undefined;
  #framing: Head['framing'] | undefined;
  #keepsLine = false;
  #isOver = false;

  constructor(pool: ConnectionPool, need: ConnectionRequest, headers: Record<string, string>) {
    this.#pool = pool;
    this.#need = need;
    const { task, resolve, reject } = Task.withResolvers<Head>();
    [this.head, this.#answer, this.#refuse] = [task, resolve, reject];
    this.#parser = startParser(need.route, headers, {
      request: (bytes) => this.#send(bytes),
      response: (response) => this.#begin(response),
      data: (bytes) => this.body.push(bytes, true),
      end: (error) => this.#finish(error),
    });
  }

  data(bytes: Buffer): void {
    if (this.#framing !== undefined) return this.#receiveBody(bytes, false);
    if (this.#early) return void this.#early.chunks.push(Buffer.from(bytes));
    try {
      this.#roundTripMs ||= performance.now() - this.#sentAt;
      const scanned = this.#scanner.scan(bytes);
      if (!scanned) return;
      this.#early = { chunks: [Buffer.from(scanned.rest)] };
      this.#parser.feed(scanned.head);
    } catch (error) {
      this.#finish(error);
    }
  }

  end(error?: unknown): void {
    const cut = error ?? new Error('The connection ended early');
    if (this.#framing === 'close') return this.#finish(error);
    // The parser passes on what it was fed a moment later, and that may be the end.
    if (this.#framing === 'chunked') return void setImmediate(() => this.#finish(cut));
    if (this.#early) return void (this.#early.end = { error });
    const wasStale = this.#lease?.line.wasUsed && !this.#scanner.hasBytes;
    if (!wasStale) return this.#finish(cut);
    this.#release();
    this.#takeLine(true);
  }

  /** The line is kept only if the body has all arrived. */
  close(): void {
    if (this.#isOver) return;
    this.head.cancel();
    this.#finish(new Error('Closed'));
  }

  #send(request: Buffer): void {
    this.#request = request;
    if (!this.#isOver) this.#takeLine(false);
  }

  #takeLine(fresh: boolean): void {
    this.#leasing = this.#pool.lease({ ...this.#need, fresh });
    this.#leasing.watch({
      fulfilled: (lease) => {
        this.#lease = lease;
        lease.line.reader = this;
        lease.line.write(this.#request as Buffer);
        this.#sentAt = performance.now();
        // The clock starts only now: waiting for a line is not the server's fault.
        this.head.timeout(this.#need.connectMs).watch({ rejected: (error) => this.#finish(error) });
        if (!lease.line.isOpen) this.end();
      },
      rejected: (error) => this.#finish(error),
    });
  }

  #begin(response: PlainResponse): void {
    const { statusCode: status, headers, httpVersion } = response;
    const { chunks = [], end } = this.#early ?? {};
    const framing = (this.#framing = framingOf(response));
    const connection = headers.connection?.toLowerCase() ?? (httpVersion === '1.0' ? 'close' : '');
    this.#early = undefined;
    this.#keepsLine = framing !== 'close' && !connection.includes('close');
    if (framing === 'chunked') this.#parser.readBody();
    this.#answer({ status, headers, framing, roundTripMs: this.#roundTripMs });
    for (const chunk of chunks) this.#receiveBody(chunk, true);
    if (end) this.end(end.error);
  }

  #receiveBody(bytes: Buffer, isGiven: boolean): void {
    if (this.#isOver) return;
    if (this.#framing === 'chunked') return this.#parser.feed(Buffer.from(bytes));
    if (typeof this.#framing !== 'number') return this.body.push(bytes, isGiven);

    const body = bytes.subarray(0, this.#framing);
    this.#framing -= body.length;
    if (body.length < bytes.length) this.#keepsLine = false;
    // The next request leaves before these last bytes are dealt with.
    if (this.#framing === 0) this.#release(this.#keepsLine);
    if (body.length > 0) this.body.push(body, isGiven);
    if (this.#framing === 0) this.#finish();
  }

  #release(keep = false): void {
    const lease = this.#lease;
    this.#lease = undefined;
    lease?.release(keep);
  }

  #finish(error?: unknown): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#leasing?.cancel();
    this.#release(error === undefined && this.#keepsLine);
    this.#parser.close();
    const failure =
      error === undefined ? undefined : asNetworkError(error, this.#need.route.url.host, 'reading');
    if (failure) this.#refuse(failure);
    this.body.end(failure);
  }
}
