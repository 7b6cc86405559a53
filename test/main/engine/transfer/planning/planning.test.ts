import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ByteRanges } from '../../../../../src-shared/byte-ranges.ts';
import {
  connectionUseOf,
  findOvertaker,
} from '../../../../../src-main/engine/transfer/planning/connection-use.ts';
import { sampleRanges } from '../../../../../src-main/engine/transfer/consistency/samples.ts';
import { planSplits } from '../../../../../src-main/engine/transfer/planning/splitting.ts';

const MB = 1e6;
const pace = (speed, delayMs = 0) => ({ speed: speed * MB, delayMs });
const range = (start, end) => ({ start: start * MB, end: end * MB });
const rangesOf = (splits) => splits.flatMap(({ parts }) => parts.map((part) => part.range));

describe('splitting', () => {
  it.each([
    ['in proportion to the speeds', [{ ...range(0, 40), ...pace(1) }], [pace(3)], [range(10, 40)]],
    ['allowing for the time to connect', [{ ...range(0, 10), ...pace(1) }], [pace(1, 2000)], [range(6, 10)]],
    [
      'evenly among several',
      [{ ...range(0, 30), ...pace(1) }],
      [pace(1), pace(1)],
      [range(10, 20), range(20, 30)],
    ],
    [
      'what would finish last',
      [
        { ...range(0, 50), ...pace(10) },
        { ...range(50, 70), ...pace(1) },
      ],
      [pace(1)],
      [range(60, 70)],
    ],
    [
      'only after unassigned ranges',
      [
        { ...range(0, 50), ...pace(1) },
        { ...range(50, 51), ...pace(0) },
      ],
      [pace(1)],
      [range(50, 51)],
    ],
    [
      'nothing that ends before a new connection could start',
      [{ ...range(0, 1), ...pace(10) }],
      [pace(10, 100)],
      [],
    ],
    [
      'all of a small range from a very slow connection',
      [{ ...range(0, 0.05), ...pace(0.001) }],
      [pace(1, 100)],
      [range(0, 0.05)],
    ],
  ])('takes %s', (_, pending, candidates, expected) => {
    expect(rangesOf(planSplits(pending, candidates))).toEqual(expected);
  });

  it('takes short parts from the end of a range, and from the start of an unassigned one', () => {
    const short = { ...pace(1), maxBytes: 2 * MB };
    const partsOf = (speed) => rangesOf(planSplits([{ ...range(0, 40), ...pace(speed) }], [short, short]));
    expect(partsOf(1)).toEqual([range(36, 38), range(38, 40)]);
    expect(partsOf(0)).toEqual([range(0, 2), range(2, 4)]);
  });

  it('leaves no byte of a range unassigned, and none assigned twice', () => {
    const anyPace = (minSpeed) =>
      fc.record({ speed: fc.integer({ min: minSpeed, max: 1e8 }), delayMs: fc.nat(500) });
    const property = fc.property(
      fc.integer({ min: 1, max: 2e9 }),
      anyPace(0),
      fc.array(anyPace(1)),
      (end, current, candidates) => {
        for (const { keptEnd, parts } of planSplits([{ start: 0, end, ...current }], candidates)) {
          const edges = [keptEnd, ...parts.map((part) => part.range.end)];
          expect([...parts.map((part) => part.range.start), end]).toEqual(edges);
        }
      },
    );
    fc.assert(property, { seed: 2 });
  });
});

describe('a connection at the end of its assigned range', () => {
  const own = { assigned: range(0, 10), incoming: range(10, 30) };
  const receiving = (start, end) => ({ assigned: range(start, end), incoming: range(start, end) });

  it.each([
    ['reads on while its neighbour has no response', [{ assigned: range(10, 30) }], 10, {}, 'active'],
    ['stops once its neighbour has a response', [receiving(10, 30)], 10, {}, 'done'],
    ['waits while later bytes are in no response', [receiving(12, 20)], 12, {}, 'standby'],
    [
      'does not wait if the mirror has served many requests',
      [receiving(12, 20)],
      12,
      { isProven: true },
      'done',
    ],
    [
      'reads through to them if the mirror refuses new connections',
      [receiving(12, 20)],
      12,
      { isRefusingConnections: true },
      'active',
    ],
  ])('%s', (_, others, downloadedUntil, mirror, expected) => {
    expect(connectionUseOf(own, others, new ByteRanges([range(0, downloadedUntil)]), mirror)).toBe(expected);
  });
});

it('a late response leaves its range to a connection that has read far into it', () => {
  const late = { assigned: range(16, 32), incoming: range(16, 32) };
  const readingAt = (position) => ({ assigned: range(0, 16), incoming: range(position, 64) });
  expect(findOvertaker(late, [readingAt(21)])).toEqual(readingAt(21));
  expect(findOvertaker(late, [readingAt(15), readingAt(16.01), readingAt(40)])).toBeUndefined();
});

it('samples only downloaded bytes, from the first to the last', () => {
  const anyRange = fc
    .tuple(fc.nat(1e6), fc.integer({ min: 1, max: 1e5 }))
    .map(([start, length]) => ({ start, end: start + length }));
  const property = fc.property(fc.array(anyRange, { minLength: 1 }), (ranges) => {
    const downloaded = new ByteRanges(ranges);
    const samples = sampleRanges(downloaded);
    expect(new ByteRanges(samples).without(downloaded).bytes).toBe(0);
    expect(samples[0].start).toBe([...downloaded][0].start);
    if (downloaded.bytes > 4096) expect(samples.at(-1).end).toBe(downloaded.end);
  });
  fc.assert(property, { seed: 3 });
});
