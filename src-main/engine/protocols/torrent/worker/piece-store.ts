import type { PieceSet } from '../piece-set.ts';
import type { EnginePort } from './engine-port.ts';

type Callback = (error: Error | null, bytes?: Uint8Array) => void;

/** The store that webtorrent is given (an `abstract-chunk-store`). It passes every read and write to the engine. */
export class PieceStore {
  /** The length of a piece. It is set once the metainfo is known. */
  chunkLength = 0;
  readonly #engine: EnginePort;
  readonly #stored: Pick<PieceSet, 'has' | 'add'>;
  readonly #onVerified: (index: number, piece: Uint8Array) => void;

  constructor(
    engine: EnginePort,
    stored: Pick<PieceSet, 'has' | 'add'>,
    onVerified: (index: number, piece: Uint8Array) => void,
  ) {
    this.#engine = engine;
    this.#stored = stored;
    this.#onVerified = onVerified;
  }

  has(index: number): boolean {
    return this.#stored.has(index);
  }

  put(index: number, piece: Uint8Array, done: Callback): void {
    this.#onVerified(index, piece);
    void this.#engine.call({ method: 'write', index, piece }).then((reply) => {
      if (reply) this.#stored.add(index);
      done(reply ? null : new Error(`Piece ${index} could not be written`));
    });
  }

  get(index: number, part: { offset?: number; length?: number }, done: Callback): void {
    const { offset = 0, length = this.chunkLength - offset } = part;
    // webtorrent names an offset only when a peer has asked for the block.
    const method = part.offset === undefined ? 'read' : 'upload';
    const reading = this.#stored.has(index)
      ? this.#engine.call({ method, block: { index, offset, length } })
      : Promise.resolve(null);
    void reading.then((bytes) =>
      bytes ? done(null, bytes) : done(new Error(`Piece ${index} is not stored`)),
    );
  }

  close(done: Callback): void {
    done(null);
  }
}
