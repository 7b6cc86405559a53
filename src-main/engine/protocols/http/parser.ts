// got, on a stream in place of a socket: it writes the request, and parses whatever it is fed.
import got, { type PlainResponse } from 'got';
import http from 'node:http';
import { Duplex } from 'node:stream';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { isForwarded, proxyHeaders, type Route } from '../../network/route.ts';

/** Redirects, cookies, retries, timeouts and decoding all need more care than got's own give a ranged download. */
const client = got.extend({
  followRedirect: false,
  throwHttpErrors: false,
  decompress: false,
  retry: { limit: 0 },
});

export interface ParserEvents {
  request(bytes: Buffer): void;
  response(response: PlainResponse): void;
  /** Only for a body that was fed to it. */
  data(bytes: Buffer): void;
  end(error?: unknown): void;
}

export interface Parser {
  /** It keeps the memory. */
  feed(bytes: Buffer): void;
  readBody(): void;
  close(): void;
}

export function startParser(route: Route, headers: Record<string, string>, listener: ParserEvents): Parser {
  // A closed stream stays in memory until a full collection, and must not keep its download there.
  let events: ParserEvents | undefined = listener;
  const { url, proxy } = route;
  const forwarded = proxy && isForwarded(route);
  const pipe = new Duplex({
    read() {},
    write(bytes: Buffer, _encoding, done) {
      if (bytes.length > 0) events?.request(bytes);
      done();
    },
  });
  const stream = client.stream(url, {
    headers: {
      host: url.host,
      connection: 'keep-alive',
      ...headers,
      ...(forwarded ? proxyHeaders(proxy) : {}),
    },
    request: (_url, options) =>
      http.request({
        headers: options.headers,
        path: (forwarded ? url.origin : '') + url.pathname + url.search,
        createConnection: () => pipe,
        maxHeaderSize: limits.responseHeadBytes,
        // Browsers take bare line feeds and stray bytes in a head, and nothing here is passed on to another server.
        insecureHTTPParser: true,
      }),
  });
  // The event comes from inside the parser, which must not be fed again until it has returned.
  stream.on('response', (response: PlainResponse) => queueMicrotask(() => events?.response(response)));
  stream.on('error', (error) => events?.end(error));
  return {
    feed: (bytes) => void pipe.push(bytes),
    readBody: () =>
      void stream.on('data', (bytes: Buffer) => events?.data(bytes)).on('end', () => events?.end()),
    close() {
      events = undefined;
      // A body that went round the parser looks cut to got and Node, which would each build an error for nobody.
      if (stream.response) stream.response.removeAllListeners().complete = true;
      else stream.destroy();
      pipe.destroy();
    },
  };
}
