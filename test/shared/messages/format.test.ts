import { expect, test, vi } from 'vitest';
import {
  formatDuration,
  formatPercent,
  formatSize,
  formatSpeed,
} from '../../../src-shared/messages/format.ts';

// The words below are English, whatever the language of the machine.
const { NumberFormat } = Intl;
vi.spyOn(Intl, 'NumberFormat').mockImplementation(function (_locale, options) {
  return new NumberFormat('en', options);
});

test.each([
  [0, '0 bytes'],
  [1, '1 byte'],
  [999, '999 bytes'],
  [1000, '1.0 kB'],
  [9960, '10 kB'],
  [999_600, '1.0 MB'],
  [3.9e9, '3.9 GB'],
  [2e18, '2,000 PB'],
])('a size of %d reads %s', (bytes, text) => expect(formatSize(bytes)).toBe(text));

test.each([
  [0, '0 kB/s'],
  [500, '0.5 kB/s'],
  [38.2e6, '38 MB/s'],
])('a speed of %d reads %s', (speed, text) => expect(formatSpeed(speed)).toBe(text));

test.each([
  [0, '0 sec'],
  [0.2, '1 sec'],
  [59.5, '1 min'],
  [185, '3 min 5 sec'],
  [7205, '2 hr'],
  [180_000, '2 days 2 hr'],
])('%d seconds read %s', (seconds, text) => expect(formatDuration(seconds)).toBe(text));

test('a percentage reaches 100 only when whole', () => {
  expect([0, 0.29, 0.9999, 1].map(formatPercent)).toEqual(['0%', '29%', '99%', '100%']);
});
