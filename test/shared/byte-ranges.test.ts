import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ByteRanges } from '../../src-shared/byte-ranges.ts';

it('holds the same offsets as a plain set, in ranges that never touch', () => {
  const change = fc.tuple(fc.constantFrom('add', 'remove'), fc.nat(40), fc.nat(40));
  const property = fc.property(fc.array(change), (changes) => {
    const ranges = new ByteRanges();
    const model = Array(42).fill(false);
    for (const [how, start, end] of changes) {
      ranges[how]({ start, end });
      model.fill(how === 'add', start, end);
    }
    expect(model.map((_, offset) => ranges.has(offset))).toEqual(model);
    expect(model.map((_, offset) => ranges.firstGap(offset))).toEqual(
      model.map((_, from) => model.indexOf(false, from)),
    );
    expect(ranges.bytes).toBe(model.filter(Boolean).length);
    expect([...ranges]).toHaveLength(model.filter((held, offset) => held && !model[offset - 1]).length);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
