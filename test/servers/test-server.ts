import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Visit } from './visit.ts';

export type RequestHandler = (visit: Visit, server: TestServer) => unknown;

export interface ServerOptions {
  tls?: { key: string; cert: string };
  /** Simulated latency. Each request waits one round trip, and the first on a connection waits two more. */
  roundTripMs?: number;
  host?: string;
}

/** A web server on loopback whose request handler can be replaced at any time. */
export class TestServer {
  answer;
  visits: Visit[] = [];
  connections = 0;
  /** How many requests are in progress now, and the peak of that count. */
  open = 0;
  mostOpen = 0;
  port = 0;
  #options;
  #server;
  #numbers = new WeakMap<Socket, number>();

  constructor(answer: RequestHandler, options: ServerOptions = {}) {
    this.answer = answer;
    this.#options = { host: '127.0.0.1', roundTripMs: 0, ...options };
    const settings = { keepAliveTimeout: 60_000, maxHeaderSize: 1024 ** 2, ...options.tls };
    this.#server = options.tls ? https.createServer(settings) : http.createServer(settings);
    this.#server.on('request', (request, response) => this.#handle(request, response));
  }

  /** Bytes of files sent so far. */
  get sent() {
    return this.visits.reduce((sum, visit) => sum + visit.sent, 0);
  }

  url(path = '/file.bin') {
    return `${this.#options.tls ? 'https' : 'http'}://${this.#options.host}:${this.port}${path}`;
  }

  /** After a stop, it comes back on the same port. */
  async start() {
    await once(this.#server.listen(this.port, this.#options.host), 'listening');
    this.port = (this.#server.address() as AddressInfo).port;
    return this;
  }

  stop() {
    this.#server.close().closeAllConnections();
  }

  async #handle(request: http.IncomingMessage, response: http.ServerResponse) {
    const isNew = !this.#numbers.has(request.socket);
    if (isNew) {
      this.connections++;
      this.#numbers.set(request.socket, this.connections);
    }
    const visit = new Visit(request, response, this.visits.length + 1, this.#numbers.get(request.socket)!);
    this.visits.push(visit);
    this.open++;
    this.mostOpen = Math.max(this.mostOpen, this.open);
    response.on('close', () => this.open--);
    if (this.#options.roundTripMs) await sleep(this.#options.roundTripMs * (isNew ? 3 : 1));
    if (!response.destroyed) await this.answer(visit, this);
  }
}
