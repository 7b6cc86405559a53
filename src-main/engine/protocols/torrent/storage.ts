// Keeps a torrent's verified pieces in the download's part folder, which holds:
//   content       the chosen file or folder, which is renamed to its final name at the end
//   N.overlap     the bytes of piece N that belong to files that were not chosen, without which it cannot be verified
//   metainfo      the `.torrent` file, so that a resume need not fetch it again
import fs from 'node:fs/promises';
import path from 'node:path';
import { ByteRanges } from '../../../../src-shared/byte-ranges.ts';
import type { ByteRange, PieceCount } from '../../../../src-shared/contract/download.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { unlessMissing } from '../../files/disk-errors.ts';
import { syncFolder } from '../../files/folder.ts';
import { readAt } from '../../files/read-at.ts';
import { syncFile } from '../../files/sync-file.ts';
import type { Layout } from './layout.ts';
import { PieceSet } from './piece-set.ts';

/** Enough to keep Node's thread pool busy, and few enough never to run out of file descriptors. */
const FILES_AT_ONCE = 4;

export const contentPathIn = (partPath: string): string => path.join(partPath, 'content');
export const metainfoPathIn = (partPath: string): string => path.join(partPath, 'metainfo');

/** Where on the disk a run of a piece's bytes is kept. */
interface Extent {
  file: string;
  position: number;
  offsetInRange: number;
  length: number;
}

async function forEachFile<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
  await Task.map([...items], (item) => Task.from(work(item)), { concurrency: FILES_AT_ONCE });
}

async function writeAt(file: string, bytes: Uint8Array, position: number): Promise<void> {
  const handle = await fs.open(file, fs.constants.O_WRONLY | fs.constants.O_CREAT);
  try {
    let written = 0;
    while (written < bytes.length) {
      const { bytesWritten } = await handle.write(bytes, written, bytes.length - written, position + written);
      written += bytesWritten;
    }
  } finally {
    await handle.close();
  }
}

export class Storage {
  readonly layout: Layout;
  pieces: PieceSet;
  /** The bytes of the chosen files that `pieces` cover. */
  written = new ByteRanges();
  /** The size of the pieces that wait to be written. */
  queuedBytes = 0;
  readonly #partPath: string;
  readonly #unsyncedFiles = new Set<string>();
  #lastWrite: Promise<unknown> = Promise.resolve();

  private constructor(partPath: string, layout: Layout) {
    this.#partPath = partPath;
    this.layout = layout;
    this.pieces = PieceSet.empty(layout.pieceCount);
  }

  /** Hashes nothing. Of the `checkpointed` pieces, it drops only those whose files are missing or too short. */
  static async open(partPath: string, layout: Layout, checkpointed: PieceSet): Promise<Storage> {
    const storage = new Storage(partPath, layout);
    await storage.#createFolders();
    const sizes = new Map<string, number>();
    await storage.#retain(checkpointed, async (index) => {
      for (const { file, position, length } of storage.#extents(index)) {
        const size = sizes.get(file) ?? (await unlessMissing(fs.stat(file)))?.size ?? 0;
        sizes.set(file, size);
        if (size < position + length) return false;
      }
      return true;
    });
    return storage;
  }

  get isComplete(): boolean {
    return this.written.bytes === this.layout.size;
  }

  get pieceCount(): PieceCount {
    const { wantedPieces } = this.layout;
    return {
      done: wantedPieces.filter((index) => this.pieces.has(index)).length,
      total: wantedPieces.length,
    };
  }

  /** Pieces are written one at a time, in the order of the calls. */
  write(index: number, piece: Uint8Array): Promise<void> {
    const size = piece.length;
    this.queuedBytes += size;
    const writing = this.#lastWrite.then(async () => {
      await forEachFile(this.#extents(index), async ({ file, position, offsetInRange, length }) => {
        await writeAt(file, piece.subarray(offsetInRange, offsetInRange + length), position);
        this.#unsyncedFiles.add(file);
      });
      this.#add(index);
    });
    this.#lastWrite = writing.catch(() => undefined).then(() => (this.queuedBytes -= size));
    return writing;
  }

  /** Resolves once no write is under way. Never rejects. */
  async idle(): Promise<void> {
    await this.#lastWrite;
  }

  /** Reads a range of the torrent that lies within piece `index`. Bytes that are missing read as zeros. */
  async read(index: number, range: ByteRange, reused?: Buffer): Promise<Buffer> {
    const size = range.end - range.start;
    const bytes = reused?.subarray(0, size).fill(0) ?? Buffer.alloc(size);
    await forEachFile(this.#extents(index, range), async ({ file, position, offsetInRange, length }) => {
      const handle = await fs.open(file, 'r');
      const target = bytes.subarray(offsetInRange, offsetInRange + length);
      await readAt(handle, target, position).finally(() => handle.close());
    });
    return bytes;
  }

  /** Makes the pieces that have been written so far survive a power cut. */
  async sync(): Promise<void> {
    const files = [...this.#unsyncedFiles];
    this.#unsyncedFiles.clear();
    await forEachFile(files, syncFile);
    await forEachFile(new Set(files.map((file) => path.dirname(file))), syncFolder);
  }

  /** Hashes the pieces as they are on the disk, and forgets those that something has changed or deleted. */
  async verify(signal: AbortSignal, onProgress: (hashed: number) => void): Promise<void> {
    const buffer = Buffer.alloc(this.layout.metainfo.pieceLength);
    let hashed = 0;
    await this.#retain(this.pieces, async (index) => {
      signal.throwIfAborted();
      onProgress(Math.min(hashed, this.layout.size));
      const piece = await unlessMissing(this.read(index, this.layout.pieceRange(index), buffer));
      hashed += piece?.length ?? 0;
      return !!piece && this.layout.hasRightHash(index, piece);
    });
  }

  /** Creates the empty files, which no piece leads to, and cuts off whatever has been appended to the others. */
  async fixLengths(): Promise<void> {
    await forEachFile(this.layout.files, async ({ saved, length }) => {
      if (!saved) return;
      const file = this.#pathOf(saved.path);
      if (length === 0) await fs.writeFile(file, '');
      else if ((await fs.stat(file)).size > length) await fs.truncate(file, length);
    });
  }

  async #createFolders(): Promise<void> {
    const files = this.layout.files.flatMap(({ saved }) => (saved ? this.#pathOf(saved.path) : []));
    const folders = new Set(files.map((file) => path.dirname(file)));
    await forEachFile(folders, (folder) => fs.mkdir(folder, { recursive: true }));
  }

  /** Makes the stored pieces those of `candidates` that pass. If `isIntact` rejects, nothing changes. */
  async #retain(candidates: PieceSet, isIntact: (index: number) => Promise<boolean>): Promise<void> {
    const intact: number[] = [];
    for (const index of this.layout.wantedPieces) {
      if (candidates.has(index) && (await isIntact(index))) intact.push(index);
    }
    this.pieces = PieceSet.empty(this.layout.pieceCount);
    this.written = new ByteRanges();
    for (const index of intact) this.#add(index);
  }

  #add(index: number): void {
    this.pieces.add(index);
    for (const range of this.layout.savedRanges(index)) this.written.add(range);
  }

  #pathOf(savedPath: string[]): string {
    return path.join(contentPathIn(this.#partPath), ...savedPath);
  }

  #extents(index: number, range = this.layout.pieceRange(index)): Extent[] {
    const offsetInPiece = range.start - this.layout.pieceRange(index).start;
    const overlap = path.join(this.#partPath, `${index}.overlap`);
    return this.layout.spans(range).map(({ file: { saved }, offsetInFile, offsetInRange, length }) => ({
      file: saved ? this.#pathOf(saved.path) : overlap,
      position: saved ? offsetInFile : offsetInPiece + offsetInRange,
      offsetInRange,
      length,
    }));
  }
}
