import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { PartialDownload } from '../partial-download.ts';
import type { JobStore } from '../../protocols/protocol.ts';
import type { Piece } from './verification.ts';
import type { ConsistencyChecker } from './consistency-checker.ts';
import { RefetchError } from '../errors.ts';
import type { Mirror } from '../mirror.ts';

/** Repairs are limited for each download, since a wrong hash would otherwise cause endless ones. */
const MAX_REFETCHES = 5;
/** A file up to this size is downloaded again from an unused mirror. That wastes little if the checksum was mistyped. */
const MAX_CHEAP_REFETCH_BYTES = 16 * 1024 ** 2;

/**
 * Tries to recover from a failed checksum or piece hash. Each method discards the suspect bytes and throws a
 * RefetchError, so that the next attempt downloads them again. If nothing is left to try, it returns normally.
 */
export class Repair {
  readonly #store: JobStore;
  readonly #partial: PartialDownload;
  readonly #mirrors: Mirror[];
  readonly #checker: ConsistencyChecker;
  #refetches = 0;

  constructor(store: JobStore, partial: PartialDownload, mirrors: Mirror[], checker: ConsistencyChecker) {
    this.#store = store;
    this.#partial = partial;
    this.#mirrors = mirrors;
    this.#checker = checker;
  }

  /** Discards the pieces that failed their hashes. A mirror that alone delivered one is dropped, unless it is the last. */
  refetchPieces(pieces: Piece[]): void {
    this.#refetches++;
    if (this.#refetches > MAX_REFETCHES) return;
    for (const piece of pieces) {
      this.#store.log({ what: 'piece-refetched', piece: piece.index });
      const usable = this.#mirrors.filter(({ dropped }) => !dropped);
      const contributors = usable.filter(
        ({ contributed }) => contributed.gapsIn(piece).bytes < piece.end - piece.start,
      );
      if (contributors.length === 1 && usable.length > 1) this.#dropForBadChecksum(contributors);
    }
    this.#partial.forget(pieces);
    throw new RefetchError();
  }

  /** Discards the whole file and drops the mirrors that delivered it, if another mirror may have the right bytes. */
  async refetchFromOtherMirrors(): Promise<void> {
    const alternatives = this.#mirrors.filter((mirror) => this.#isAlternative(mirror));
    const contributors = this.#mirrors.filter(
      ({ dropped, contributed }) => !dropped && contributed.bytes > 0,
    );
    if (alternatives.length === 0 || contributors.length === 0) return;
    this.#refetches++;
    if (this.#refetches > MAX_REFETCHES) return;

    this.#dropForBadChecksum(contributors);
    for (const mirror of alternatives) mirror.dropped = undefined;
    await this.#partial.discard();
    throw new RefetchError();
  }

  #isAlternative({ dropped, failedChecksum, contributed }: Mirror): boolean {
    // A mirror that was dropped for having different bytes may have had the right ones.
    if (dropped) return dropped.code === 'different-file' && !failedChecksum;
    return contributed.bytes === 0 && this.#partial.downloaded.bytes <= MAX_CHEAP_REFETCH_BYTES;
  }

  #dropForBadChecksum(mirrors: Mirror[]): void {
    for (const mirror of mirrors) {
      mirror.failedChecksum = true;
      this.#checker.dropMirror(mirror, new DownloadError('checksum-mismatch', ''));
    }
  }
}
