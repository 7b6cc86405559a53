import { expect, it } from 'vitest';
import { alwaysRunning, cellAfter, paint } from '../../src-renderer/settings/hours.ts';

it('paints the rectangle between two cells, from either corner', () => {
  const day = `r--${'r'.repeat(21)}`;
  const expected = day + day + 'r'.repeat(5 * 24);
  expect(paint(alwaysRunning, 1, 26, '-')).toBe(expected);
  expect(paint(alwaysRunning, 25, 2, '-')).toBe(expected);
});

it('moves across midnight and round the week', () => {
  expect(cellAfter('ArrowRight', 23)).toBe(24);
  expect(cellAfter('ArrowRight', 167)).toBe(0);
  expect(cellAfter('ArrowUp', 5)).toBe(149);
  expect(cellAfter('End', 30)).toBe(47);
  expect(cellAfter('a', 0)).toBeUndefined();
});
