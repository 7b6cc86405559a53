import fs from 'node:fs/promises';
import path from 'node:path';
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { unlessMissing } from '../../files/disk-errors.ts';
import { readAt } from '../../files/read-at.ts';
import type { Layout } from './layout.ts';
import { PieceSet } from './piece-set.ts';
import type { StoredPieces } from './swarm.ts';

/**
 * Reads a finished torrent's files for peers. They are the user's by now, and may have been edited or replaced by
 * something private. So a piece is hashed before any of it is sent, and a file that changes afterwards is refused.
 */
export class FinishedContent implements StoredPieces {
  readonly layout: Layout;
  /** Leaves out the pieces that reach into a file that was not saved. */
  readonly pieces: PieceSet;
  readonly #root: string;
  readonly #checks = new Map<number, Promise<void>>();
  /** By path: the identity, size and time of change that a file had when it was first read. */
  readonly #versions = new Map<string, string>();

  constructor(root: string, layout: Layout) {
    this.#root = root;
    this.layout = layout;
    this.pieces = PieceSet.empty(layout.pieceCount);
    for (const index of layout.wantedPieces) {
      const spans = layout.spans(layout.pieceRange(index));
      if (spans.every(({ file }) => file.saved || file.isPadding)) this.pieces.add(index);
    }
  }

  async read(index: number, range: ByteRange): Promise<Buffer> {
    const check = this.#checks.get(index) ?? this.#check(index);
    this.#checks.set(index, check);
    await check;
    return this.#readRange(range);
  }

  async #check(index: number): Promise<void> {
    const piece = await this.#readRange(this.layout.pieceRange(index));
    if (!this.layout.hasRightHash(index, piece)) throw new DownloadError('content-changed', this.#root);
  }

  async #readRange(range: ByteRange): Promise<Buffer> {
    const bytes = Buffer.alloc(range.end - range.start);
    for (const { file, offsetInFile, offsetInRange, length } of this.layout.spans(range)) {
      const target = bytes.subarray(offsetInRange, offsetInRange + length);
      if (file.saved) await this.#readFile(path.join(this.#root, ...file.saved.path), target, offsetInFile);
    }
    return bytes;
  }

  async #readFile(file: string, target: Buffer, position: number): Promise<void> {
    const handle = await unlessMissing(fs.open(file, 'r'));
    if (!handle) throw new DownloadError('content-changed', file);
    try {
      await readAt(handle, target, position);
      const { ino, size, mtimeNs } = await handle.stat({ bigint: true });
      const version = `${ino}:${size}:${mtimeNs}`;
      if (version !== (this.#versions.get(file) ?? version)) throw new DownloadError('content-changed', file);
      this.#versions.set(file, version);
    } finally {
      await handle.close();
    }
  }
}
