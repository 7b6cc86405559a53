import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  rowHeights,
  rowsInView,
  scrollHeight,
  scrollTopShowing,
  rowRangeAround,
} from '../../src-renderer/list/geometry.ts';

const rowHeight = rowHeights.regular;
const seeded = { seed: 6, numRuns: 500 };
const viewports = fc.record({
  total: fc.integer({ min: 100, max: 2_000_000 }),
  height: fc.integer({ min: 200, max: 2000 }),
  rowHeight: fc.constantFrom(...Object.values(rowHeights)),
});
const shares = fc.double({ min: 0, max: 1, noNaN: true });

it('places a short list at its natural size', () => {
  expect(scrollHeight({ total: 10, height: 600, rowHeight })).toBe(10 * rowHeight);
  expect(rowsInView({ total: 100, height: 4 * rowHeight, rowHeight }, 2.5 * rowHeight)).toEqual({
    first: 2,
    end: 7,
    shift: 0,
  });
});

it('reaches the last of two million rows within the height that browsers allow', () => {
  const viewport = { total: 2_000_000, height: 600, rowHeight };
  expect(scrollHeight(viewport)).toBeLessThan(2 ** 24);
  expect(rowsInView(viewport, scrollHeight(viewport)).end).toBe(viewport.total);
});

it('can bring any row wholly into view, from anywhere', () => {
  fc.assert(
    fc.property(viewports, shares, shares, (viewport, from, to) => {
      const most = scrollHeight(viewport) - viewport.height;
      const index = Math.round(to * (viewport.total - 1));
      const scrollTop = Math.min(most, scrollTopShowing(viewport, Math.round(from * most), index));
      const top = index * viewport.rowHeight + rowsInView(viewport, scrollTop).shift - scrollTop;
      expect(top).toBeGreaterThan(-1);
      expect(top + viewport.rowHeight).toBeLessThan(viewport.height + 1);
    }),
    seeded,
  );
});

it('fetches the rows on screen, and some on each side', () => {
  fc.assert(
    fc.property(fc.nat(100_000), fc.nat(80), (first, shown) => {
      const { offset, count } = rowRangeAround(first, first + shown);
      expect(offset).toBeLessThanOrEqual(Math.max(0, first - 20));
      expect(offset + count).toBeGreaterThanOrEqual(first + shown + 20);
    }),
    seeded,
  );
});
