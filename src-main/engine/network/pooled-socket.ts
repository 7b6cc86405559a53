import type { OnReadOpts, Socket } from 'node:net';
import { ReadBuffer } from './read-buffer.ts';

export interface SocketReader {
  /** Bytes in a Slab are overwritten after the call, unless it is held. */
  data(bytes: Buffer): void;
  /** Without an error, the other side closed in good order. */
  end(error?: unknown): void;
}

/** An open connection to a server, used by one exchange after another. */
export class PooledSocket {
  reader: SocketReader | undefined;
  /** It has carried a reply before, so the server may have closed it unseen. */
  wasUsed = false;
  #socket: Socket | undefined;
  #isOpen = true;
  #isPaused = false;
  #reads: ReadBuffer | undefined;

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** For the socket's constructor. A socket inside a tunnel cannot take it, and emits `data` instead. */
  readsFor(isSecure: boolean): OnReadOpts {
    return (this.#reads = new ReadBuffer((bytes) => this.#receive(bytes), isSecure));
  }

  attach(socket: Socket): this {
    this.#socket = socket;
    socket.on('data', (bytes: Buffer) => this.#receive(bytes));
    socket.on('error', (error) => this.#end(error));
    socket.on('end', () => this.#end());
    socket.once('close', () => {
      this.#reads?.end();
      this.#end(new Error('The socket was closed'));
    });
    socket.resume();
    return this;
  }

  write(bytes: Buffer): void {
    this.#socket?.write(bytes);
  }

  pause(): void {
    if (!this.#isPaused) this.#socket?.pause();
    this.#isPaused = true;
  }

  resume(): void {
    if (this.#isPaused) this.#socket?.resume();
    this.#isPaused = false;
  }

  close(): void {
    this.#isOpen = false;
    this.reader = undefined;
    this.#socket?.destroy();
  }

  #receive(bytes: Buffer): void {
    if (this.reader) this.reader.data(bytes);
    else this.close();
  }

  #end(error?: unknown): void {
    this.#reads?.pass();
    const { reader } = this;
    this.close();
    reader?.end(error);
  }
}
