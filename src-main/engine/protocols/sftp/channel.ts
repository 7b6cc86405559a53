import type { Socket } from 'node:net';
import ssh2, { type Client, type SFTPWrapper } from 'ssh2';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../../src-shared/contract/failure.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { asNetworkError } from '../../network/network-errors.ts';

const { STATUS_CODE } = ssh2.utils.sftp;

const failureCodes = new Map<unknown, FailureCode>([
  [STATUS_CODE.NO_SUCH_FILE, 'not-found'],
  [STATUS_CODE.PERMISSION_DENIED, 'refused'],
  [STATUS_CODE.OP_UNSUPPORTED, 'refused'],
]);

type Callback<Value> = (error: Error | null | undefined, value: Value) => void;

/** An SFTP channel on an SSH connection of its own. It turns the library's callbacks into promises. */
export class SftpChannel {
  readonly #client: Client;
  readonly #socket: Socket;
  readonly #sftp: SFTPWrapper;
  readonly #host: string;
  /** Rejects each request that has not been answered yet. */
  readonly #pending = new Set<(error: DownloadError) => void>();
  #closedBy: DownloadError | undefined;

  constructor(client: Client, sftp: SFTPWrapper, socket: Socket, host: string) {
    this.#client = client;
    this.#sftp = sftp;
    this.#socket = socket;
    this.#host = host;
    sftp.on('error', (error: Error) => this.close(error));
    sftp.on('close', () => this.close());
    socket.on('close', () => this.close());
  }

  get isOpen(): boolean {
    return this.#closedBy === undefined;
  }

  /**
   * Sends one request. Resolves with undefined if the server answers "end of file", and rejects with a DownloadError.
   * No answer within `timeoutMs` closes the channel.
   */
  request<Value>(
    send: (sftp: SFTPWrapper, callback: Callback<Value>) => void,
    timeoutMs?: number,
  ): Promise<Value> {
    if (this.#closedBy) return Promise.reject(this.#closedBy);
    const timeOut = (): void => this.close(new DownloadError('timed-out', this.#host));
    const timer = timeoutMs === undefined ? undefined : Task.delay(timeoutMs);
    timer?.watch({ fulfilled: timeOut });
    return new Promise<Value>((resolve, reject) => {
      this.#pending.add(reject);
      send(this.#sftp, (error, value) => {
        const status = error && 'code' in error ? error.code : undefined;
        if (!error || status === STATUS_CODE.EOF) resolve(value);
        else if (typeof status !== 'number') this.close(error);
        else reject(new DownloadError(failureCodes.get(status) ?? 'server-error', `SFTP: ${error.message}`));
        this.#pending.delete(reject);
      });
    }).finally(() => timer?.cancel());
  }

  close(cause?: unknown): void {
    if (this.#closedBy) return;
    this.#closedBy = asNetworkError(cause, this.#host, 'reading');
    for (const reject of this.#pending) reject(this.#closedBy);
    this.#client.end();
    this.#socket.destroy();
  }
}
