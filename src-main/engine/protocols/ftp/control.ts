import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import { errorFor, ReplyReader, type Reply } from './replies.ts';

/** No command gets more replies than this, so a server that sends more is flooding the connection. */
const MAX_UNREAD_REPLIES = 16;
/** Routers forget a connection that stays silent, as the control connection does during a long transfer. */
const KEEP_ALIVE_MS = 30_000;

/** An FTP control connection. Commands are in Latin-1, so that each character stands for one byte. */
export class ControlConnection {
  /** How long the server may take to answer a command. */
  silenceMs: number;
  /** The latest TLS session, which servers require data connections to resume. */
  tlsSession: Buffer | undefined;
  readonly socket: Socket;
  readonly host: string;
  readonly #reader = new ReplyReader();
  readonly #unread: Reply[] = [];
  /** Its value is the error with which commands fail once the connection has closed. */
  readonly #closing = Task.withResolvers<DownloadError>();
  #notify = (): void => {};

  constructor(socket: Socket, host: string, silenceMs: number) {
    this.socket = socket;
    this.host = host;
    this.silenceMs = silenceMs;
    socket.setKeepAlive(true, KEEP_ALIVE_MS);
    socket.on('data', this.#receive);
    socket.on('error', (error) => this.close(error));
    socket.on('close', () => this.close());
    if (socket instanceof TLSSocket) {
      this.tlsSession = socket.getSession();
      socket.on('session', (session) => (this.tlsSession = session));
    }
  }

  get #isClosed(): boolean {
    return this.#closing.task.value !== undefined;
  }

  /** Returns a function that removes the listener. */
  onClose(listener: () => void): () => void {
    return this.#closing.task.watch({ fulfilled: listener });
  }

  /** Whether the connection is open, and no reply has come that was not asked for. */
  get isReady(): boolean {
    return !this.#isClosed && this.#unread.length === 0;
  }

  /** Sends a command and resolves with its first reply, whatever the code. Rejects with a DownloadError. */
  async send(command: string): Promise<Reply> {
    // Otherwise a link or a password could add commands of its own.
    if (/[\r\n\0]/.test(command)) {
      throw new DownloadError('refused', 'an FTP path or login cannot hold a line break or a NUL character');
    }
    if (!this.#isClosed) this.socket.write(`${command}\r\n`, 'latin1');
    return this.nextReply();
  }

  /** A timeout closes the connection, because the late reply would be taken for that of the next command. */
  async nextReply(timeoutMs = this.silenceMs): Promise<Reply> {
    const timer = Task.delay(timeoutMs);
    timer.watch({ fulfilled: () => this.close(new DownloadError('timed-out', this.host)) });
    while (this.isReady) await new Promise<void>((resolve) => (this.#notify = resolve));
    timer.cancel();
    const reply = this.#unread.shift();
    if (!reply) throw this.close();
    // With 421, the server says that it is closing the connection.
    if (reply.code === 421) throw this.close(errorFor(reply));
    return reply;
  }

  /** Stops reading, so that TLS can take over the socket. Anything that arrived unencrypted stays behind here. */
  detach(): Socket {
    return this.socket.off('data', this.#receive);
  }

  /** Returns the error with which commands fail from now on. */
  close(cause?: unknown): DownloadError {
    if (!this.#isClosed) {
      this.#closing.resolve(asNetworkError(cause, this.host, 'reading'));
      if (this.socket.writable) this.socket.write('QUIT\r\n');
      this.socket.destroy();
      this.#notify();
    }
    return this.#closing.task.value as DownloadError;
  }

  readonly #receive = (bytes: Buffer): void => {
    try {
      this.#unread.push(...this.#reader.read(bytes));
      if (this.#unread.length > MAX_UNREAD_REPLIES)
        throw new DownloadError('bad-response', 'too many FTP replies');
    } catch (error) {
      this.#unread.length = 0;
      this.close(error);
    }
    this.#notify();
  };
}
