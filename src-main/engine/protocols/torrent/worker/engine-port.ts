import type { MessagePort } from 'node:worker_threads';
import { transferListFor, type Call, type FromWorker, type ToWorker } from '../messages.ts';

type Command = Exclude<ToWorker, { type: 'reply' }>;

/** The worker's end of its channel to the engine. */
export class EnginePort {
  readonly #port: MessagePort;
  readonly #awaitingReply = new Map<number, (bytes: Uint8Array | null) => void>();
  #nextId = 0;

  constructor(port: MessagePort) {
    this.#port = port;
  }

  /** Commands that were sent before this is called are not lost. */
  listen(onCommand: (command: Command) => void): void {
    this.#port.on('message', (message: ToWorker) => {
      if (message.type !== 'reply') return onCommand(message);
      this.#awaitingReply.get(message.id)?.(message.bytes);
      this.#awaitingReply.delete(message.id);
    });
  }

  send(message: FromWorker): void {
    this.#port.postMessage(message);
  }

  /** Resolves with null if the call fails. A piece to write is moved to the engine, and is empty here afterwards. */
  call(call: Call): Promise<Uint8Array | null> {
    const id = this.#nextId++;
    const message: FromWorker = { type: 'call', id, call };
    this.#port.postMessage(message, call.method === 'write' ? transferListFor(call.piece) : []);
    return new Promise((resolve) => this.#awaitingReply.set(id, resolve));
  }
}
