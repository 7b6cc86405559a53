import type { OnReadOpts, Socket } from 'node:net';

/** Every plain socket reads into this one buffer. Whoever gets the bytes uses or copies them before the next read. */
const sharedBuffer = Buffer.allocUnsafeSlow(256 * 1024);
/** TLS hands over one record at a time. Several are gathered, to be written with one system call. */
const RECORD_BYTES = 16 * 1024;
const GATHERED_BYTES = 16 * RECORD_BYTES;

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
  #socket: Socket | undefined;
  #isOpen = true;
  #isPaused = false;
  #passGathered = (): void => {};

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** For the socket's constructor. A socket inside a tunnel cannot take it, and emits `data` instead. */
  readsFor(isSecure: boolean): OnReadOpts {
    if (isSecure) return this.#gatheredReads();
    const callback = (length: number): boolean => {
      this.#receive(sharedBuffer.subarray(0, length));
      return true;
    };
    return { buffer: sharedBuffer, callback };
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

  #gatheredReads(): OnReadOpts {
    const memory = Buffer.allocUnsafeSlow(GATHERED_BYTES);
    let [passed, filled] = [0, 0];
    this.#passGathered = () => {
      const bytes = memory.subarray(passed, (passed = filled));
      if (bytes.length > 0) this.#receive(bytes);
    };
    const callback = (length: number): boolean => {
      if (passed === filled) setImmediate(this.#passGathered);
      filled += length;
      if (GATHERED_BYTES - filled >= RECORD_BYTES) return true;
      this.#passGathered();
      passed = filled = 0;
      return true;
    };
    return { buffer: () => memory.subarray(filled), callback };
  }

  #receive(bytes: Buffer): void {
    if (this.reader) this.reader.data(bytes);
    else this.close();
  }

  #end(error?: unknown): void {
    this.#passGathered();
    const { reader } = this;
    this.close();
    reader?.end(error);
  }
}
