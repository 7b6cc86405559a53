/** A set of piece numbers, held as BitTorrent's bitfield: piece 0 is the highest bit of the first byte. */
export class PieceSet {
  readonly bits: Uint8Array;

  constructor(bits: Uint8Array) {
    this.bits = bits;
  }

  static empty(pieceCount: number): PieceSet {
    return new PieceSet(new Uint8Array(Math.ceil(pieceCount / 8)));
  }

  has(index: number): boolean {
    return ((this.bits[index >> 3] ?? 0) & (0x80 >> (index & 7))) !== 0;
  }

  add(index: number): void {
    this.bits[index >> 3] = (this.bits[index >> 3] ?? 0) | (0x80 >> (index & 7));
  }
}
