import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { PartialDownload } from '../partial-download.ts';
import type { JobStore } from '../../protocols/protocol.ts';
import type { Piece } from './verification.ts';
import type { ConsistencyChecker } from './consistency-checker.ts';
import { RefetchError } from '../errors.ts';
import type { Mirror } from '../mirror.ts';

const MOST_REFETCHES = 5;
/** Up to this size, fetching a file again from a source that was never asked costs little if the checksum is mistyped. */
const CHEAP_BYTES = 16 * 1024 ** 2;

/** What is worth trying after a hash has failed. Each method throws a Refetch, or returns if there is nothing. */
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

  refetchPieces(pieces: Piece[]): void {
    if (++this.#refetches > MOST_REFETCHES) return;
    for (const piece of pieces) {
      this.#store.log({ what: 'piece-refetched', piece: piece.index });
      const alive = this.#mirrors.filter(({ dropped }) => !dropped);
      const givers = alive.filter(
        ({ contributed }) => contributed.gapsIn(piece).bytes < piece.end - piece.start,
      );
      if (givers.length === 1 && alive.length > 1) this.#discredit(givers);
    }
    this.#partial.forget(pieces);
    throw new RefetchError();
  }

  /** A mirror that was dropped for differing may have been the one that was right. */
  async refetchElsewhere(): Promise<void> {
    const isCheap = this.#partial.downloaded.bytes <= CHEAP_BYTES;
    const hopes = this.#mirrors.filter(({ dropped, failedChecksum, contributed }) =>
      dropped ? dropped.code === 'different-file' && !failedChecksum : isCheap && contributed.bytes === 0,
    );
    const givers = this.#mirrors.filter(({ dropped, contributed }) => !dropped && contributed.bytes > 0);
    if (hopes.length === 0 || givers.length === 0 || ++this.#refetches > MOST_REFETCHES) return;
    this.#discredit(givers);
    for (const hope of hopes) hope.dropped = undefined;
    await this.#partial.discard();
    throw new RefetchError();
  }

  #discredit(mirrors: Mirror[]): void {
    for (const mirror of mirrors) {
      mirror.failedChecksum = true;
      this.#checker.drop(mirror, new DownloadError('checksum-mismatch', ''));
    }
  }
}
