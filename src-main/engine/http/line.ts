import type { OnReadOpts, Socket } from 'node:net';

/** Every socket reads into this one buffer. Whoever gets the bytes uses or copies them before the next read. */
const readBuffer = Buffer.allocUnsafeSlow(512 * 1024);

export interface LineReader {
  /** The memory is reused after the call. */
  data(bytes: Buffer): void;
  /** Without an error, the other side closed in good order. */
  end(error?: unknown): void;
}

/** An open connection to a server, used by one exchange after another. */
export class Line {
  reader: LineReader | undefined;
  /** It has carried a reply before, so the server may have closed it unseen. */
  wasUsed = false;
  /** For the socket's constructor. A socket inside a tunnel cannot take it, and emits `data` instead. */
  readonly onread: OnReadOpts = {
    buffer: readBuffer,
    callback: (length) => {
      this.#receive(readBuffer.subarray(0, length));
      return true;
    },
  };
  #socket: Socket | undefined;
  #isOpen = true;

  get isOpen(): boolean {
    return this.#isOpen;
  }

  attach(socket: Socket): this {
    this.#socket = socket;
    socket.on('data', (bytes: Buffer) => this.#receive(bytes));
    socket.on('error', (error) => this.#end(error));
    socket.on('end', () => this.#end());
    socket.on('close', () => this.#end(new Error('The socket was closed')));
    socket.resume();
    return this;
  }

  write(bytes: Buffer): void {
    this.#socket?.write(bytes);
  }

  pause(): void {
    this.#socket?.pause();
  }

  resume(): void {
    this.#socket?.resume();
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
    const { reader } = this;
    this.close();
    reader?.end(error);
  }
}
