// Opens FTP's data connections in passive mode, and receives a file or a listing on one.
import type { Socket } from 'node:net';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { Body } from '../../network/body.ts';
import { connect } from '../../network/connect.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import { untilAborted } from '../../network/until-aborted.ts';
import type { ControlConnection } from './control.ts';
import {
  errorFor,
  isPreliminary,
  isRefusal,
  isTransferComplete,
  passivePort,
  type Reply,
} from './replies.ts';
import type { FtpTarget } from './target.ts';

/** After a transfer is stopped, the server has this long to confirm it. Otherwise logging in again is quicker. */
const STOP_TIMEOUT_MS = 1000;

export interface DataTransfer {
  /** The reply with which the server began the transfer. */
  reply: Reply;
  /** It ends without an error only after the server has reported success. */
  body: Body;
  socket: Socket;
  /** Resolves once the control connection is ready for the next command, or has closed. */
  stop(): Promise<void>;
}

interface Reception {
  socket: Socket;
  body: Body;
  /** Resolves when the data connection ends, with the error if it broke. */
  ended: Promise<DownloadError | undefined>;
}

/** The server refused the command that was to start a transfer. The control connection is still usable. */
export class TransferRefusedError extends DownloadError {
  readonly reply: Reply;

  constructor(reply: Reply) {
    const { code, detail } = errorFor(reply);
    super(code, detail);
    this.reply = reply;
  }
}

export class DataConnector {
  readonly #control: ControlConnection;
  readonly #target: FtpTarget;
  readonly #address: string;

  /** `address` is the one that the control connection went to, since a host name can have several. */
  constructor(control: ControlConnection, target: FtpTarget, address: string) {
    this.#control = control;
    this.#target = target;
    this.#address = address;
  }

  /** Opens a data connection and sends the transfer's command, which `prepare` returns after any of its own. */
  async transfer(connectMs: number, prepare: () => Promise<string>): Promise<DataTransfer> {
    const { dialer, link, endpoint, usesTls } = this.#target;
    const control = this.#control;
    const port = await this.#enterPassiveMode();
    // The tasks that open the connection, and its sockets, for as long as they must not outlive the control connection.
    const tasks: Task<Socket>[] = [];
    const abandon = (): void => {
      for (const task of tasks) {
        task.cancel();
        task.value?.destroy();
      }
    };
    const track = (task: Task<Socket>): Task<Socket> => {
      tasks.push(task);
      return task;
    };
    const stopListening = control.onClose(abandon);
    try {
      const connecting = track(this.#connect(port, connectMs));
      const [plain, command] = await Promise.all([connecting, prepare()]);
      // Some servers reply only after the TLS handshake, and others begin the handshake only after they have replied.
      const securing = usesTls
        ? track(dialer.startTls(plain, { link, endpoint, connectMs, session: control.tlsSession }))
        : connecting;
      const receiving = securing.then((socket) => this.#receive(socket));
      receiving.catch(() => undefined);
      const reply = await control.send(command);
      if (isRefusal(reply)) throw new TransferRefusedError(reply);
      return this.#follow(reply, await receiving);
    } catch (error) {
      abandon();
      if (error instanceof TransferRefusedError) throw error;
      throw control.close(error);
    } finally {
      stopListening();
    }
  }

  async #enterPassiveMode(): Promise<number> {
    const { passiveCommands } = this.#target;
    const [preferred, other] = passiveCommands;
    const port = passivePort(await this.#control.send(preferred));
    if (port !== undefined) return port;
    const reply = await this.#control.send(other);
    const otherPort = passivePort(reply);
    if (otherPort === undefined) throw this.#control.close(errorFor(reply));
    this.#target.passiveCommands = [other, preferred];
    return otherPort;
  }

  /**
   * Connects to the control connection's host, and by the same proxy. The address in a passive reply is never used:
   * behind NAT it is often a private one, and a hostile server could name a machine in the user's network.
   */
  #connect(port: number, connectMs: number): Task<Socket> {
    const { dialer, link, endpoint, passiveCommands } = this.#target;
    const [preferred, other] = passiveCommands;
    return Task.from((signal) =>
      dialer.tryRoutes(link, endpoint, (route) => {
        const host = route.proxy ? endpoint.host : this.#address;
        const dataRoute = { ...route, endpoint: { ...endpoint, host, port, usesTls: false } };
        return untilAborted(connect(dataRoute, { connectMs }), signal);
      }),
    ).mapError((error) => {
      // Some firewalls open the port only when they have seen one of the two commands, so the retry sends the other.
      this.#target.passiveCommands = [other, preferred];
      return error;
    });
  }

  #receive(socket: Socket): Reception {
    const { label } = this.#target.endpoint;
    const body = new Body(socket);
    socket.on('data', (bytes: Buffer) => body.push(bytes, 'owned'));
    // A TLS 1.3 session can be resumed only once, and the server sends the next one on the data connection.
    socket.on('session', (session: Buffer) => (this.#control.tlsSession = session));
    const ended = new Promise<DownloadError | undefined>((resolve) => {
      socket.on('end', () => resolve(undefined));
      socket.on('error', (error) => resolve(asNetworkError(error, label, 'reading')));
      socket.on('close', () => resolve(asNetworkError(undefined, label, 'reading')));
      if (socket.destroyed) resolve(asNetworkError(socket.errored, label, 'reading'));
    });
    return { socket, body, ended };
  }

  /** The data connection can end before or after the server's last reply, and the transfer needs both. */
  #follow(reply: Reply, { socket, body, ended }: Reception): DataTransfer {
    const control = this.#control;
    const reported = this.#lastReply(reply).then(
      (last) => (isTransferComplete(last) ? undefined : errorFor(last)),
      (error: unknown) => error,
    );
    void ended.then(async (error) => body.end(error ?? (await reported)));
    return {
      reply,
      body,
      socket,
      async stop() {
        // FTP cannot ask for the end of a range. Closing the data connection stops the server, which then says so.
        socket.destroy();
        await Task.from(reported)
          .timeout(STOP_TIMEOUT_MS)
          .catch(() => control.close());
      },
    };
  }

  async #lastReply(first: Reply): Promise<Reply> {
    let reply = first;
    while (isPreliminary(reply)) reply = await this.#control.nextReply(Infinity);
    return reply;
  }
}
