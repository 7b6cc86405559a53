import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { CommandError, type CommandErrorCode } from '../../src-shared/contract/command-error.ts';
import { send } from './body.ts';
import { serverLimits } from './limits.ts';
import { notFound, Refusal, type Arrival, type Route } from './route.ts';

const PLAIN_TEXT = 'text/plain; charset=utf-8';

const everyResponse = new Map([
  ['cache-control', 'no-store'],
  ['x-content-type-options', 'nosniff'],
  // The first address holds the token.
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

function arrivalOf(request: IncomingMessage): Arrival {
  const [path = '', ...query] = (request.url ?? '').split('?');
  return { request, path, query: new URLSearchParams(query.join('?')) };
}

function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof CommandError) return new Refusal(statuses[error.code] ?? 400, error.message);
  return new Refusal(500, 'Winch ran into an unexpected error');
}

function refuse(response: ServerResponse, { status, message }: Refusal): void {
  if (response.headersSent) return void response.destroy();
  if (status === 401) response.setHeader('www-authenticate', 'Bearer');
  send(response, status, PLAIN_TEXT, `${message}\n`);
}

function refuseUpgrade(socket: Duplex, { status, message }: Refusal): void {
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
    // Java's client and curl offer HTTP/2 in this way, and expect a plain answer.
    shouldUpgradeCallback: ({ headers }) => headers.upgrade?.toLowerCase() === 'websocket',
  });

  server.on('request', (request, response) => {
    const arrival = arrivalOf(request);
    response.setHeaders(everyResponse);
    const answered = routeFor(arrival.path)?.answer({ ...arrival, response }) ?? Promise.reject(notFound());
    answered.catch((error: unknown) => refuse(response, asRefusal(error)));
  });

  server.on('upgrade', (request, socket, head) => {
    const arrival = arrivalOf(request);
    try {
      const route = routeFor(arrival.path);
      if (!route?.upgrade) throw notFound();
      route.upgrade({ ...arrival, socket, head });
    } catch (error) {
      refuseUpgrade(socket, asRefusal(error));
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
