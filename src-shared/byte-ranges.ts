import type { ByteRange } from './contract/download.ts';

/** A set of byte offsets, kept as sorted ranges that neither overlap nor touch. */
export class ByteRanges implements Iterable<ByteRange> {
  readonly #ranges: ByteRange[] = [];
  #bytes = 0;

  constructor(ranges: Iterable<ByteRange> = []) {
    for (const range of ranges) this.add(range);
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** One past the highest offset. */
  get end(): number {
    return this.#ranges.at(-1)?.end ?? 0;
  }

  *[Symbol.iterator](): Iterator<ByteRange> {
    for (const { start, end } of this.#ranges) yield { start, end };
  }

  add({ start, end }: ByteRange): void {
    if (start >= end) return;
    const first = this.#firstEndingAfter(start - 1);
    const touched = this.#takeFrom(first, (range) => range.start <= end);
    this.#insert(first, {
      start: Math.min(start, touched[0]?.start ?? start),
      end: Math.max(end, touched.at(-1)?.end ?? end),
    });
  }

  remove({ start, end }: ByteRange): void {
    if (start >= end) return;
    const first = this.#firstEndingAfter(start);
    const touched = this.#takeFrom(first, (range) => range.start < end);
    this.#insert(first, { start: end, end: touched.at(-1)?.end ?? end });
    this.#insert(first, { start: touched[0]?.start ?? start, end: start });
  }

  without(others: Iterable<ByteRange>): ByteRanges {
    const rest = new ByteRanges(this);
    for (const range of others) rest.remove(range);
    return rest;
  }

  /** The offsets of `range` that are not in the set. */
  gapsIn(range: ByteRange): ByteRanges {
    return new ByteRanges([range]).without(this);
  }

  /** Whether `offset` is in the set, and the first offset after it for which that differs. */
  runAt(offset: number): { inside: boolean; end: number } {
    const range = this.#ranges[this.#firstEndingAfter(offset)];
    if (range && range.start <= offset) return { inside: true, end: range.end };
    return { inside: false, end: range?.start ?? Infinity };
  }

  has(offset: number): boolean {
    return this.runAt(offset).inside;
  }

  /** The first offset from `offset` on that is not in the set. */
  firstGap(offset: number): number {
    const run = this.runAt(offset);
    return run.inside ? run.end : offset;
  }

  /** The index of the first range that ends after `offset`, by binary search. */
  #firstEndingAfter(offset: number): number {
    let low = 0;
    let high = this.#ranges.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#ranges[middle]?.end ?? Infinity) > offset) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** Removes and returns the consecutive ranges from index `first` for which `belongs` is true. */
  #takeFrom(first: number, belongs: (range: ByteRange) => boolean): ByteRange[] {
    let count = 0;
    let range = this.#ranges[first];
    while (range && belongs(range)) {
      this.#bytes -= range.end - range.start;
      count++;
      range = this.#ranges[first + count];
    }
    return this.#ranges.splice(first, count);
  }

  #insert(index: number, range: ByteRange): void {
    if (range.start >= range.end) return;
    this.#ranges.splice(index, 0, range);
    this.#bytes += range.end - range.start;
  }
}
