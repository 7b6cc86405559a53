import { crc32 } from 'node:zlib';

interface ReceivedBlock<Peer> {
  sender: Peer;
  offset: number;
  length: number;
  crc: number;
}

/**
 * Finds the peers that send corrupt data, which webtorrent would go on asking. A piece that fails its hash may have
 * come from several peers. Their blocks are then compared with the good piece, once that has arrived.
 */
export class CorruptSenders<Peer> {
  /** By piece: the blocks that have arrived since it was last hashed. */
  readonly #pending = new Map<number, ReceivedBlock<Peer>[]>();
  /** By piece: the blocks of its copies that failed. */
  readonly #suspect = new Map<number, ReceivedBlock<Peer>[]>();

  noteBlock(sender: Peer, index: number, offset: number, bytes: Uint8Array): void {
    const blocks = this.#pending.get(index) ?? [];
    blocks.push({ sender, offset, length: bytes.length, crc: crc32(bytes) });
    this.#pending.set(index, blocks);
  }

  /** Returns the piece's sender, if it had only one. */
  afterFailure(index: number): Peer[] {
    const blocks = this.#pending.get(index) ?? [];
    this.#pending.delete(index);
    const senders = new Set(blocks.map(({ sender }) => sender));
    if (senders.size === 1) return [...senders];
    this.#suspect.set(index, [...(this.#suspect.get(index) ?? []), ...blocks]);
    return [];
  }

  /** Returns the peers that had sent other bytes for this piece. */
  afterSuccess(index: number, piece: Uint8Array): Peer[] {
    const blocks = this.#suspect.get(index) ?? [];
    this.#pending.delete(index);
    this.#suspect.delete(index);
    const corrupt = blocks.filter(
      ({ offset, length, crc }) => crc32(piece.subarray(offset, offset + length)) !== crc,
    );
    return [...new Set(corrupt.map(({ sender }) => sender))];
  }
}
