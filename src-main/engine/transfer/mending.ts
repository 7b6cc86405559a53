import { DownloadError } from '../download-error.ts';
import type { Draft } from './draft.ts';
import type { Journal } from './job.ts';
import type { Piece } from './proving.ts';
import type { Referee } from './referee.ts';
import { Refetch } from './setbacks.ts';
import type { Supplier } from './supplier.ts';

const MOST_REFETCHES = 5;
/** Up to this size, fetching a file again from a source that was never asked costs little if the checksum is mistyped. */
const CHEAP_BYTES = 16 * 1024 ** 2;

/** What is worth trying after a hash has failed. Each method throws a Refetch, or returns if there is nothing. */
export class Mending {
  readonly #journal: Journal;
  readonly #draft: Draft;
  readonly #suppliers: Supplier[];
  readonly #referee: Referee;
  #refetches = 0;

  constructor(journal: Journal, draft: Draft, suppliers: Supplier[], referee: Referee) {
    this.#journal = journal;
    this.#draft = draft;
    this.#suppliers = suppliers;
    this.#referee = referee;
  }

  refetchPieces(pieces: Piece[]): void {
    if (++this.#refetches > MOST_REFETCHES) return;
    for (const piece of pieces) {
      this.#journal.log({ what: 'piece-refetched', piece: piece.index });
      const alive = this.#suppliers.filter(({ dropped }) => !dropped);
      const givers = alive.filter(
        ({ contributed }) => contributed.gapsIn(piece).bytes < piece.end - piece.start,
      );
      if (givers.length === 1 && alive.length > 1) this.#discredit(givers);
    }
    this.#draft.forget(pieces);
    throw new Refetch();
  }

  /** A mirror that was dropped for differing may have been the one that was right. */
  async refetchElsewhere(): Promise<void> {
    const isCheap = this.#draft.held.bytes <= CHEAP_BYTES;
    const hopes = this.#suppliers.filter(({ dropped, isDiscredited, contributed }) =>
      dropped ? dropped.code === 'different-file' && !isDiscredited : isCheap && contributed.bytes === 0,
    );
    const givers = this.#suppliers.filter(({ dropped, contributed }) => !dropped && contributed.bytes > 0);
    if (hopes.length === 0 || givers.length === 0 || ++this.#refetches > MOST_REFETCHES) return;
    this.#discredit(givers);
    for (const hope of hopes) hope.dropped = undefined;
    await this.#draft.discard();
    throw new Refetch();
  }

  #discredit(suppliers: Supplier[]): void {
    for (const supplier of suppliers) {
      supplier.isDiscredited = true;
      this.#referee.drop(supplier, new DownloadError('checksum-mismatch', ''));
    }
  }
}
