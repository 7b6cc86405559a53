// What HTTP/1.1 and HTTP/2 have in common: one request and its response, on a connection from the pool.
import got from 'got';
import type { IncomingHttpHeaders } from 'node:http';
import type { Task } from '../../../../src-shared/task/index.ts';
import type { Body } from '../../network/body.ts';

/** A download in ranges needs its own handling of redirects, error statuses, decoding and retries, so got's is off. */
export const bareGot = got.extend({
  followRedirect: false,
  throwHttpErrors: false,
  decompress: false,
  retry: { limit: 0 },
});

export interface OutgoingRequest {
  method: 'GET' | 'POST';
  /** Without a login. */
  url: URL;
  /** What the request line names: the path and query, or the whole URL for a proxy that forwards the request. */
  target: string;
  headers: Record<string, string>;
  body: string | undefined;
}

/** The part of a response before its body: the status line and the headers. */
export interface Head {
  status: number;
  headers: IncomingHttpHeaders;
  /**
   * What marks the end of the body: its length in bytes, a last chunk or HTTP/2 frame, or the server closing the
   * connection. With `close`, a truncated body cannot be told from a complete one.
   */
  framing: number | 'chunked' | 'close';
  /** From sending the request to the first byte of the response. */
  roundTripMs: number;
  /** The response came on a connection that many small files can share. */
  isMultiplexed: boolean;
}

/** It sends the request when it is created, and releases the connection when the response has ended. */
export interface Exchange {
  /** Rejects with a DownloadError. */
  readonly head: Task<Head>;
  readonly body: Body;
  /** Abandons the exchange. After the whole body has arrived, it does nothing. */
  close(): void;
}

/** An HTTP response's body is absent with these statuses, whatever the headers say. */
export const hasNoBody = (status: number): boolean => [204, 205, 304].includes(status);
