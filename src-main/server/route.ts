import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';

export interface Arrival {
  request: IncomingMessage;
  path: string;
  query: URLSearchParams;
}

export interface Exchange extends Arrival {
  response: ServerResponse;
}

export interface Upgrade extends Arrival {
  socket: Duplex;
  head: Buffer;
}

/** One of the things that the server offers. It has its own guards, and refuses by throwing a Refusal. */
export interface Route {
  answer(exchange: Exchange): Promise<void>;
  upgrade?(upgrade: Upgrade): void;
  close(): Promise<void>;
}

/** An HTTP error status, with one line that names the cause. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const notFound = (): Refusal => new Refusal(404, 'There is nothing at this address');
