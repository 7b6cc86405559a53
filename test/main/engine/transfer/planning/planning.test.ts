import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ByteRanges } from '../../../../../src-shared/byte-ranges.ts';
import { ConnectionCount } from '../../../../../src-main/engine/transfer/planning/connection-count.ts';
import { connectionUseOf } from '../../../../../src-main/engine/transfer/planning/connection-use.ts';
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
    ['reads on while its neighbour has no response', [{ assigned: range(10, 30) }], 10, false, 'active'],
    ['stops once its neighbour has a response', [receiving(10, 30)], 10, false, 'done'],
    ['waits while later bytes are in no response', [receiving(12, 20)], 12, false, 'standby'],
    ['reads through to them if the mirror refuses new connections', [receiving(12, 20)], 12, true, 'active'],
  ])('%s', (_, others, downloadedUntil, isIrreplaceable, expected) => {
    expect(connectionUseOf(own, others, new ByteRanges([range(0, downloadedUntil)]), isIrreplaceable)).toBe(
      expected,
    );
  });
});

describe('the number of connections', () => {
  /** The count that is in use for most of a minute. */
  function settledCount(initial, roundTripMs, speedOf, throttledAt = () => -Infinity) {
    const count = new ConnectionCount(0, initial, roundTripMs);
    const counts = [];
    for (let now = 0, bytes = 0; now < 60_000; now += 40) {
      count.observe({
        now,
        bytes,
        bytesLeft: 1e12,
        maxConnections: 16,
        idleMs: now,
        throttledAt: throttledAt(now),
      });
      bytes += speedOf(count.target) * MB * 0.04;
      counts.push(count.target);
    }
    return counts.sort((a, b) => a - b)[counts.length >> 1];
  }

  it.each([
    ['grows where speed is capped per connection', 1, 0, (count) => count, 16],
    ['stays where speed is capped per connection', 16, 50, (count) => count, 16],
    ['stays at one where that fills the link', 1, 0, () => 100, 1],
    ['falls to the few that fill the link', 16, 50, (count) => Math.min(count, 4), 4],
  ])('%s', (_, initial, roundTripMs, speedOf, expected) => {
    expect(settledCount(initial, roundTripMs, speedOf)).toBe(expected);
  });

  it('does not grow while the disk or a speed limit throttles the download', () => {
    expect(
      settledCount(
        1,
        0,
        (count) => count,
        (now) => now,
      ),
    ).toBe(1);
  });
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
