import type { OnReadOpts, Socket } from 'node:net';
import type { Connection } from './lease.ts';
import { ReadBuffer } from './read-buffer.ts';

/** Receives what arrives on a PooledSocket. */
export interface SocketReader {
  /** The bytes may lie in a PooledBuffer, which is overwritten after the call unless the reader retains it. */
  data(bytes: Buffer): void;
  /** Without an error, the server closed the connection cleanly. */
  end(error?: unknown): void;
}

/** An open socket to a server, which the connection pool lends to one request after another. */
export class PooledSocket implements Connection {
  /** Undefined while the socket is idle. Bytes that arrive then were not requested, and close the socket. */
  #reader: SocketReader | undefined;
  readonly capacity = 1;
  #socket: Socket | undefined;
  #isOpen = true;
  #closeError: unknown;
  #isPaused = false;
  #readBuffer: ReadBuffer | undefined;

  get socket(): Socket | undefined {
    return this.#socket;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /**
   * The `onread` option for the socket that will be attached. A socket through a proxy cannot take that option, and
   * emits `data` events instead.
   */
  createReadBuffer(usesTls: boolean): OnReadOpts {
    this.#readBuffer = new ReadBuffer((bytes) => this.#receive(bytes), usesTls);
    return this.#readBuffer;
  }

  attach(socket: Socket): void {
    this.#socket = socket;
    socket.on('data', (bytes: Buffer) => this.#receive(bytes));
    socket.on('error', (error) => this.#end(error));
    socket.on('end', () => this.#end());
    socket.once('close', () => {
      this.#readBuffer?.end();
      this.#end(new Error('The socket was closed'));
    });
    socket.resume();
  }

  /** Writes a request, and gives what comes back to `reader`. If the socket is closed, the reader hears why. */
  send(bytes: Buffer, reader: SocketReader): void {
    if (!this.#isOpen) {
      reader.end(this.#closeError);
      return;
    }
    this.#reader = reader;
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

  /** Readies the socket for the next request. It reads while idle, so as to notice when the server closes it. */
  detachReader(): void {
    this.#reader = undefined;
    this.resume();
  }

  close(): void {
    this.#isOpen = false;
    this.#reader = undefined;
    this.#socket?.destroy();
  }

  #receive(bytes: Buffer): void {
    if (this.#reader) this.#reader.data(bytes);
    else this.close();
  }

  #end(error?: unknown): void {
    this.#readBuffer?.pass();
    this.#closeError ??= error;
    const reader = this.#reader;
    this.close();
    reader?.end(error);
  }
}
