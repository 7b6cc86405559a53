import { isAscii, isUtf8 } from 'node:buffer';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { nameFromUrl } from '../../files/names.ts';
import type { Listing, Timeouts } from '../lister.ts';
import { pathBytes, type FileSession, type Retrieval } from '../session/index.ts';
import type { RangeRequest } from '../source.ts';
import type { ControlConnection } from './control.ts';
import { TransferRefusedError, type DataConnector, type DataTransfer } from './data.ts';
import { readEntries } from './listing.ts';
import {
  announcedSize,
  directoryIn,
  errorFor,
  isRefusal,
  isSuccess,
  sizeIn,
  timeIn,
  type Reply,
} from './replies.ts';
import type { FtpTarget } from './target.ts';

/** The path starts at the login's home folder. A link reaches the root with `//` or `/%2F`, as RFC 1738 has it. */
const remotePath = (link: URL): string => pathBytes(link).toString('latin1').slice(1);

/** Some servers accept REST, and refuse only the RETR that follows it. */
const refusesRestart = (error: unknown): boolean =>
  error instanceof TransferRefusedError &&
  (error.reply.code === 554 || /\brest(art)?\b|resum/i.test(error.reply.text));

/** A login to an FTP server. Between two calls, its working directory is the home folder. */
export class FtpSession implements FileSession {
  readonly #control: ControlConnection;
  readonly #data: DataConnector;
  readonly #target: FtpTarget;
  #home: string | undefined;
  #hasAskedForUtf8 = false;
  /** Undefined until the server has been sent a REST command. */
  #canRestart: boolean | undefined;

  constructor(control: ControlConnection, data: DataConnector, target: FtpTarget) {
    this.#control = control;
    this.#data = data;
    this.#target = target;
  }

  get #locale(): string {
    return this.#target.access.environment.locale;
  }

  get isOpen(): boolean {
    return this.#control.isReady;
  }

  close(): void {
    this.#control.close();
  }

  async retrieve(file: URL, request: RangeRequest): Promise<Retrieval> {
    this.#control.silenceMs = request.silenceMs;
    const path = remotePath(file);
    if (path === '' || path.endsWith('/')) throw new DownloadError('is-a-folder', '');
    const bytes = pathBytes(file);
    if (!isAscii(bytes) && isUtf8(bytes)) await this.#askForUtf8();
    const size = sizeIn(await this.#ask(`SIZE ${path}`));
    const modifiedAt = timeIn(await this.#ask(`MDTM ${path}`));
    try {
      const offset = Math.min(request.range.start, size ?? Infinity);
      const { reply, body, socket, stop, start, roundTripMs } = await this.#startSending(
        path,
        offset,
        request,
      );
      // After REST, servers disagree on whether they announce the whole size or what remains.
      const knownSize = size ?? (start === 0 ? announcedSize(reply) : null);
      const range = { start, end: knownSize ?? Infinity };
      const canResume = this.#canRestart === true;
      if (canResume) this.#target.pool.watchForStall(socket);
      return { size: knownSize, modifiedAt, range, canResume, roundTripMs, body, stop };
    } catch (error) {
      const mayBeFolder = error instanceof TransferRefusedError && error.reply.code === 550;
      if (mayBeFolder && (await this.#isFolder(path))) throw new DownloadError('is-a-folder', '');
      throw error;
    }
  }

  async list(folder: URL, timeouts: Timeouts): Promise<Listing> {
    this.#control.silenceMs = timeouts.silenceMs;
    const path = remotePath(folder);
    if (isUtf8(pathBytes(folder))) await this.#askForUtf8();
    // LIST would read a path as options or as a pattern, so the folder is entered instead.
    const entering = await this.#enter(path);
    if (!isSuccess(entering)) return this.#describeFile(folder, entering);
    try {
      const location = directoryIn(await this.#ask('PWD')) ?? `/${path}`;
      const context = { control: this.#control, data: this.#data, locale: this.#locale, timeouts };
      const entries = await readEntries(folder, context);
      return { kind: 'folder', location: location.replace(/[\\/]?$/, '/').replaceAll('\\', '/'), entries };
    } finally {
      await this.#returnHome();
    }
  }

  /** Sends a command that the server may refuse. Any other surprise means that replies and commands are out of step. */
  async #ask(command: string): Promise<Reply> {
    const reply = await this.#control.send(command);
    const isTransferReply = reply.code < 200 || reply.code === 226 || reply.code === 426;
    if (isTransferReply) throw this.#control.close();
    return reply;
  }

  /** Some servers, such as Microsoft's, read and write names in a legacy charset until they are asked. */
  async #askForUtf8(): Promise<void> {
    if (!this.#hasAskedForUtf8) await this.#ask('OPTS UTF8 ON');
    this.#hasAskedForUtf8 = true;
  }

  /** Starts the transfer at `offset`, or at 0 if the server cannot do that. */
  async #startSending(
    path: string,
    offset: number,
    request: RangeRequest,
  ): Promise<DataTransfer & { start: number; roundTripMs: number }> {
    let start = 0;
    let sentAt = 0;
    try {
      const transfer = await this.#data.transfer(request.connectMs, async () => {
        // REST is sent for offset 0 too, to learn whether the file can be split, and to clear an earlier offset.
        if (this.#canRestart !== false) this.#canRestart = !isRefusal(await this.#ask(`REST ${offset}`));
        start = this.#canRestart ? offset : 0;
        sentAt = performance.now();
        return `RETR ${path}`;
      });
      return { ...transfer, start, roundTripMs: performance.now() - sentAt };
    } catch (error) {
      if (start === 0 || !refusesRestart(error)) throw error;
      await this.#ask('REST 0');
      this.#canRestart = false;
      return this.#startSending(path, 0, request);
    }
  }

  async #enter(path: string): Promise<Reply> {
    this.#home ??= directoryIn(await this.#ask('PWD'));
    return this.#ask(`CWD ${path.replace(/(?<=.)\/$/, '') || '.'}`);
  }

  /** A session that cannot return is closed, since it would look for the next file in the wrong folder. */
  async #returnHome(): Promise<void> {
    if (!this.isOpen) return;
    const reply = this.#home === undefined ? undefined : await this.#ask(`CWD ${this.#home}`);
    if (!reply || !isSuccess(reply)) this.close();
  }

  async #isFolder(path: string): Promise<boolean> {
    const isFolder = isSuccess(await this.#enter(path));
    if (isFolder) await this.#returnHome();
    return isFolder;
  }

  /** For a link that could not be entered as a folder. If it is no file either, `refusal` gives the error. */
  async #describeFile(link: URL, refusal: Reply): Promise<Listing> {
    const path = remotePath(link);
    if (path.endsWith('/')) throw errorFor(refusal);
    const size = sizeIn(await this.#ask(`SIZE ${path}`));
    if (size === null && !timeIn(await this.#ask(`MDTM ${path}`))) throw errorFor(refusal);
    return { kind: 'file', name: nameFromUrl(link.href, this.#locale), size };
  }
}
