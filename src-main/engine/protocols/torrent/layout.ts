// Maps a torrent's pieces to its files, and gives each chosen file a path that is legal and distinct on every system.
import { createHash } from 'node:crypto';
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { TorrentOptions } from '../../../../src-shared/contract/request.ts';
import { foldName, legalName, numberedName } from '../../files/names.ts';
import { PIECE_HASH_BYTES, type ListedFile, type Metainfo } from '../../intake/torrent/metainfo.ts';
import { selector } from '../folder/index.ts';

type Selection = Pick<TorrentOptions, 'select' | 'files'>;

export interface PlacedFile extends ListedFile {
  /** Where it starts in the torrent, which is all its files joined. */
  offset: number;
  /** Null unless the file is to be saved. `offset` counts only the bytes of such files, and `path` is legal. */
  saved: { offset: number; path: string[] } | null;
}

/** The part of one file that lies in a range of the torrent. */
export interface Span {
  file: PlacedFile;
  offsetInFile: number;
  offsetInRange: number;
  length: number;
}

/** Gives out the names in one folder. Names that only some volumes would tell apart are numbered. */
class FolderNaming {
  /** For each folded name that is taken, the last number that was added to it. */
  readonly #taken = new Map<string, number>();
  readonly #subfolders = new Map<string, { name: string; naming: FolderNaming }>();

  place([first = '', ...rest]: string[]): string[] {
    if (rest.length === 0) return [this.#take(first)];
    const subfolder = this.#subfolders.get(first) ?? { name: this.#take(first), naming: new FolderNaming() };
    this.#subfolders.set(first, subfolder);
    return [subfolder.name, ...subfolder.naming.place(rest)];
  }

  #take(listedName: string): string {
    const legal = legalName(listedName);
    let number = this.#taken.get(foldName(legal)) ?? 0;
    let name = legal;
    while (this.#taken.has(foldName(name))) name = numberedName(legal, ++number);
    this.#taken.set(foldName(name), 0).set(foldName(legal), number);
    return name;
  }
}

export class Layout {
  readonly metainfo: Metainfo;
  readonly files: PlacedFile[] = [];
  readonly pieceCount: number;
  /** The pieces that hold a byte of a chosen file, in order. */
  readonly wantedPieces: number[];
  /** The size of the chosen files together. */
  readonly size: number = 0;

  constructor(metainfo: Metainfo, { select: patterns, files: indexes }: Selection = {}) {
    this.metainfo = metainfo;
    this.pieceCount = metainfo.pieceHashes.length / PIECE_HASH_BYTES;
    const isSelected = selector(patterns);
    const chosenIndexes = indexes && new Set(indexes);
    const naming = new FolderNaming();
    let offset = 0;
    for (const [index, file] of metainfo.files.entries()) {
      const parts = file.path.filter((part) => part !== '' && part !== '.');
      const isChosen =
        !file.isPadding &&
        (chosenIndexes?.has(index) ?? true) &&
        isSelected({ folders: parts.slice(0, -1), name: parts.at(-1) ?? '' });
      const saved = isChosen
        ? { offset: this.size, path: metainfo.isFolder ? naming.place(parts) : [] }
        : null;
      this.files.push({ ...file, offset, saved });
      offset += file.length;
      if (isChosen) this.size += file.length;
    }
    if (!this.files.some(({ saved }) => saved))
      throw new DownloadError(
        'torrent-option',
        patterns ? `no file matches ${patterns.join(' or ')}` : 'it has none of the chosen files',
      );
    const allPieces = Array.from({ length: this.pieceCount }, (_, index) => index);
    this.wantedPieces = allPieces.filter((index) => this.savedRanges(index).length > 0);
  }

  pieceRange(index: number): ByteRange {
    const { pieceLength, length } = this.metainfo;
    return { start: index * pieceLength, end: Math.min(length, (index + 1) * pieceLength) };
  }

  hasRightHash(index: number, piece: Uint8Array): boolean {
    const hash = this.metainfo.pieceHashes.subarray(index * PIECE_HASH_BYTES, (index + 1) * PIECE_HASH_BYTES);
    return createHash('sha1').update(piece).digest().equals(hash);
  }

  /** Where a piece's bytes lie in the chosen files, if those are joined. Progress is counted in these. */
  savedRanges(index: number): ByteRange[] {
    return this.spans(this.pieceRange(index)).flatMap(({ file: { saved }, offsetInFile, length }) =>
      saved ? { start: saved.offset + offsetInFile, end: saved.offset + offsetInFile + length } : [],
    );
  }

  spans({ start, end }: ByteRange): Span[] {
    const spans: Span[] = [];
    for (let index = this.#lastFileStartingBy(start); ; index++) {
      const file = this.files[index];
      if (!file || file.offset >= end) return spans;
      const from = Math.max(start, file.offset);
      const length = Math.min(end, file.offset + file.length) - from;
      if (length > 0)
        spans.push({ file, offsetInFile: from - file.offset, offsetInRange: from - start, length });
    }
  }

  #lastFileStartingBy(offset: number): number {
    let [low, high] = [0, this.files.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((this.files[middle] as PlacedFile).offset <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
