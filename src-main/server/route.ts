import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';

export interface ParsedRequest {
  request: IncomingMessage;
  path: string;
  query: URLSearchParams;
}

export interface RequestContext extends ParsedRequest {
  response: ServerResponse;
}

export interface Upgrade extends ParsedRequest {
  socket: Duplex;
  head: Buffer;
}

/**
 * One of the server's interfaces: the web UI, the extension's or aria2's. It does its own access checks, and
 * rejects a request by throwing an HttpError.
 */
export interface Route {
  handle(context: RequestContext): Promise<void>;
  upgrade?(upgrade: Upgrade): void;
  close(): Promise<void>;
}

/** An HTTP error status, with one line that names the cause. */
export class HttpError extends Error {
  override readonly name = 'HttpError';
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const notFound = (): HttpError => new HttpError(404, 'There is nothing at this address');
