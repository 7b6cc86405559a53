import path from 'node:path';
import type { FileEntryWithStats, Stats } from 'ssh2';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { ListingLimitError, type ListedEntry, type Listing, type Timeouts } from '../lister.ts';
import { entryUrl, pathBytes, type FileSession, type Retrieval } from '../session/index.ts';
import type { RangeRequest } from '../source.ts';
import type { SftpChannel } from './channel.ts';
import { RangeReader } from './reader.ts';

/** After a transfer is stopped, the reads in flight have this long to finish. Otherwise logging in again is quicker. */
const STOP_TIMEOUT_MS = 1000;

/** The path starts at the root. As in curl, one that starts with `/~/` starts at the login's home folder. */
function remotePath(link: URL): string {
  const text = pathBytes(link).toString();
  if (text.includes('\0')) throw new DownloadError('refused', 'an SFTP path cannot hold a NUL character');
  return text.replace(/^\/~(?=\/|$)/, '.') || '/';
}

/** A server may leave out any attribute. */
const sizeOf = ({ size }: Partial<Stats>): number | null => size ?? null;
const timeOf = ({ mtime }: Partial<Stats>): Date | null => (mtime ? new Date(mtime * 1000) : null);

/** A login to an SFTP server. */
export class SftpSession implements FileSession {
  readonly #channel: SftpChannel;

  constructor(channel: SftpChannel) {
    this.#channel = channel;
  }

  get isOpen(): boolean {
    return this.#channel.isOpen;
  }

  close(): void {
    this.#channel.close();
  }

  async retrieve(link: URL, { range: wanted, silenceMs }: RangeRequest): Promise<Retrieval> {
    const file = remotePath(link);
    const handle = await this.#open(file, silenceMs);
    try {
      const askedAt = performance.now();
      // The handle's attributes are those of the bytes that will be read, even if the file is replaced meanwhile.
      const stats = await this.#channel
        .request<Stats>((sftp, callback) => sftp.fstat(handle, callback), silenceMs)
        .catch(() => this.#stat(file, silenceMs));
      const roundTripMs = performance.now() - askedAt;
      if (stats.isDirectory()) throw new DownloadError('is-a-folder', '');

      const size = sizeOf(stats);
      const range =
        size === null
          ? { start: wanted.start, end: Infinity }
          : { start: Math.min(wanted.start, size), end: Math.min(wanted.end, size) };
      const reader = new RangeReader(this.#channel, handle, range, roundTripMs);
      const stop = (): Promise<void> => {
        reader.stop();
        return this.#closeHandle(handle);
      };
      return {
        size,
        modifiedAt: timeOf(stats),
        range,
        canResume: true,
        roundTripMs,
        body: reader.body,
        stop,
      };
    } catch (error) {
      await this.#closeHandle(handle);
      throw error;
    }
  }

  async list(link: URL, { silenceMs }: Timeouts): Promise<Listing> {
    const folder = remotePath(link);
    const stats = await this.#stat(folder, silenceMs);
    if (!stats.isDirectory()) return { kind: 'file', name: path.posix.basename(folder), size: sizeOf(stats) };

    const [realPath, children] = await Promise.all([
      this.#channel.request<string>((sftp, callback) => sftp.realpath(folder, callback), silenceMs),
      this.#readFolder(folder, silenceMs),
    ]);
    const entries: ListedEntry[] = [];
    for (const { filename: name, attrs } of children) {
      if (name.includes('/')) continue;
      const isFolder = attrs.isDirectory();
      // A symbolic link is listed if it leads to a file. Links to folders are left out.
      const target = attrs.isSymbolicLink() ? await this.#linkTarget(`${folder}/${name}`, silenceMs) : attrs;
      if (!isFolder && !target?.isFile()) continue;
      const size = target && !isFolder ? sizeOf(target) : null;
      entries.push({ name, url: entryUrl(link, Buffer.from(name), isFolder), isFolder, size });
    }
    return { kind: 'folder', location: realPath.replace(/\/?$/, '/'), entries };
  }

  /** Some servers open a folder like a file, and the others refuse with an error that does not say why. */
  async #open(file: string, timeoutMs: number): Promise<Buffer> {
    try {
      return await this.#channel.request<Buffer>(
        (sftp, callback) => sftp.open(file, 'r', callback),
        timeoutMs,
      );
    } catch (error) {
      const stats = await this.#stat(file, timeoutMs).catch(() => undefined);
      throw stats?.isDirectory() ? new DownloadError('is-a-folder', '') : error;
    }
  }

  #stat(file: string, timeoutMs: number): Promise<Stats> {
    return this.#channel.request((sftp, callback) => sftp.stat(file, callback), timeoutMs);
  }

  /** Undefined for a link that leads nowhere. */
  async #linkTarget(file: string, timeoutMs: number): Promise<Stats | undefined> {
    try {
      return await this.#stat(file, timeoutMs);
    } catch (error) {
      if (this.isOpen) return undefined;
      throw error;
    }
  }

  /** Reads the folder a batch at a time, so that the limit stops one that has no end. */
  async #readFolder(folder: string, timeoutMs: number): Promise<FileEntryWithStats[]> {
    const channel = this.#channel;
    const handle = await channel.request<Buffer>(
      (sftp, callback) => sftp.opendir(folder, callback),
      timeoutMs,
    );
    const children: FileEntryWithStats[] = [];
    try {
      for (let batches = 0; Math.max(batches, children.length) <= limits.folderEntries; batches++) {
        const batch = await channel.request<FileEntryWithStats[] | undefined>(
          (sftp, callback) => sftp.readdir(handle, callback),
          timeoutMs,
        );
        if (!batch) return children;
        children.push(...batch);
      }
      throw new ListingLimitError('folderEntries');
    } finally {
      await this.#closeHandle(handle);
    }
  }

  async #closeHandle(handle: Buffer): Promise<void> {
    await this.#channel
      .request<void>((sftp, callback) => sftp.close(handle, callback), STOP_TIMEOUT_MS)
      .catch(() => this.close());
  }
}
