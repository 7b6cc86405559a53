import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { KiB, type SampleFile } from './sample-file.ts';
import { Link, type Gate } from './shaping.ts';

type Range = { start: number; end: number };

/** The ways in which a response can differ from a well-behaved server's. */
export interface ResponseOptions {
  /** False ignores Range. A function gives the range to send instead of the one asked for. */
  ranges?: boolean | ((asked: Range) => Range);
  /** Added or replaced; null removes one. */
  headers?: Record<string, string | null>;
  /** Bytes a second for this response. */
  rate?: number;
  link?: Link;
  gate?: Gate;
  /** Body bytes after which the connection is closed. */
  cutAfter?: number;
  /** Body bytes after which nothing more is sent. */
  silentAfter?: number;
}

/** One request to a test server, with the methods that respond to it. */
export class Visit {
  request;
  response;
  headers;
  path;
  /** Counted from 1, over the server's life. */
  number;
  connection;
  sent = 0;

  constructor(request: IncomingMessage, response: ServerResponse, number: number, connection: number) {
    this.request = request;
    this.response = response;
    this.headers = request.headers;
    this.path = request.url!;
    this.number = number;
    this.connection = connection;
  }

  /** The range asked for, with an exclusive end that is Infinity if it was left open. */
  get asked(): Range | undefined {
    const match = /^bytes=(\d+)-(\d*)$/.exec(this.headers.range ?? '');
    return match ? { start: Number(match[1]), end: match[2] ? Number(match[2]) + 1 : Infinity } : undefined;
  }

  reply(status: number, headers: Record<string, string | string[]> = {}, body: string | Buffer = '') {
    this.response.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) }).end(body);
  }

  redirect(location: string, headers: Record<string, string | string[]> = {}) {
    this.reply(302, { ...headers, location });
  }

  async send(file: SampleFile, options: ResponseOptions = {}) {
    const { ranges = true } = options;
    const asked = ranges ? this.asked : undefined;
    if (asked && asked.start >= file.size)
      return this.reply(416, { 'content-range': `bytes */${file.size}` });

    let range = { start: asked?.start ?? 0, end: Math.min(asked?.end ?? Infinity, file.size) };
    if (asked && typeof ranges === 'function') range = ranges(range);
    const { 'content-length': length, ...headers } = {
      'content-type': 'application/octet-stream',
      etag: file.etag,
      'last-modified': file.modified,
      'accept-ranges': ranges ? 'bytes' : null,
      'content-range': asked ? `bytes ${range.start}-${range.end - 1}/${file.size}` : null,
      'content-length': String(range.end - range.start),
      ...options.headers,
    };
    // The length goes last, since Node re-encodes a Content-Disposition that follows it.
    const fields = Object.entries({ ...headers, 'content-length': length }).filter(
      ([, value]) => value !== null,
    );
    this.response.writeHead(asked ? 206 : 200, fields.flat() as string[]).flushHeaders();
    await this.#sendBody(file, range, options);
  }

  async #sendBody(file: SampleFile, { start, end }: Range, options: ResponseOptions) {
    const { rate = Infinity, link, gate, cutAfter = Infinity, silentAfter = Infinity } = options;
    const { response } = this;
    const links = [new Link(rate), ...(link ? [link] : [])];
    const sliceBytes = Math.ceil(Math.min(64 * KiB, ...links.map((each) => each.rate / 100)));
    const last = Math.min(end, start + cutAfter, start + silentAfter);
    let wake = () => {};
    response.on('drain', () => wake()).on('close', () => wake());

    for (const slice of file.slices(start, last, sliceBytes)) {
      await gate?.pass(slice.length);
      const delay = Math.max(...links.map((each) => each.delayFor(slice.length)));
      if (delay > 1) await sleep(delay);
      if (response.destroyed) return;
      this.sent += slice.length;
      if (!response.write(slice)) await new Promise<void>((resolve) => (wake = resolve));
    }
    if (last === end) response.end();
    else if (cutAfter <= silentAfter) response.socket?.destroySoon();
  }
}
