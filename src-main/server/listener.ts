import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { CommandError, type CommandErrorCode } from '../../src-shared/contract/command-error.ts';
import { send } from './body.ts';
import { serverLimits } from './limits.ts';
import { notFound, HttpError, type ParsedRequest, type Route } from './route.ts';

const PLAIN_TEXT = 'text/plain; charset=utf-8';

const commonHeaders = new Map([
  ['cache-control', 'no-store'],
  ['x-content-type-options', 'nosniff'],
  // The URL that opens the web UI contains the token.
  ['referrer-policy', 'no-referrer'],
]);

const statuses: Partial<Record<CommandErrorCode, number>> = { unavailable: 503, internal: 500 };

const listenAdvice: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'this user may not open that port',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the name was not found',
};

export interface Listener {
  port: number;
  close(): Promise<void>;
}

function parseRequest(request: IncomingMessage): ParsedRequest {
  const [path = '', ...query] = (request.url ?? '').split('?');
  return { request, path, query: new URLSearchParams(query.join('?')) };
}

function toHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof CommandError) return new HttpError(statuses[error.code] ?? 400, error.message);
  return new HttpError(500, 'Winch ran into an unexpected error');
}

function sendError(response: ServerResponse, { status, message }: HttpError): void {
  if (response.headersSent) {
    response.destroy();
    return;
  }
  if (status === 401) response.setHeader('www-authenticate', 'Bearer');
  send(response, status, PLAIN_TEXT, `${message}\n`);
}

function rejectUpgrade(socket: Duplex, { status, message }: HttpError): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: ${PLAIN_TEXT}`;
  socket.on('error', () => undefined).end(`${head}\r\n\r\n${message}\n`, () => socket.destroy());
}

/** Hands each request to the route for its path, and turns whatever that throws into an HTTP error. */
export async function listen(
  host: string,
  port: number,
  routeFor: (path: string) => Route | undefined,
): Promise<Listener> {
  const server = createServer({
    maxHeaderSize: serverLimits.headBytes,
    requestTimeout: serverLimits.requestMs,
    // A phone that left the network would otherwise hold its WebSocket for ever.
    keepAlive: true,
    // Java's client and curl offer HTTP/2 through an Upgrade header, and expect an ordinary response.
    shouldUpgradeCallback: ({ headers }) => headers.upgrade?.toLowerCase() === 'websocket',
  });

  server.on('request', (request, response) => {
    const parsed = parseRequest(request);
    response.setHeaders(commonHeaders);
    const handled = routeFor(parsed.path)?.handle({ ...parsed, response }) ?? Promise.reject(notFound());
    handled.catch((error: unknown) => sendError(response, toHttpError(error)));
  });

  server.on('upgrade', (request, socket, head) => {
    const parsed = parseRequest(request);
    try {
      const route = routeFor(parsed.path);
      if (!route?.upgrade) throw notFound();
      route.upgrade({ ...parsed, socket, head });
    } catch (error) {
      rejectUpgrade(socket, toHttpError(error));
    }
  });

  await once(server.listen(port, host), 'listening').catch((cause: NodeJS.ErrnoException) => {
    const why = listenAdvice[cause.code ?? ''] ?? cause.message;
    throw new Error(`Cannot listen on ${host} port ${port}: ${why}`, { cause });
  });

  return {
    port: (server.address() as AddressInfo).port,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
