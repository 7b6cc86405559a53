import { expect, it } from 'vitest';
import {
  parseConnections,
  parseHeaders,
  parseLinks,
  parseRate,
  parseTime,
  rateAsText,
  timeAsText,
} from '../../src-renderer/ui/parse.ts';

it.each([
  ['', null],
  ['2', 2_000_000],
  [' 2.5 ', 2_500_000],
  ['2,5', 2_500_000],
  ['0,125', 125_000],
  ['.5', 500_000],
  ['1,500 kB/s', 1_500_000],
  ['500k', 500_000],
  ['2M', 2_000_000],
  ['2 MiB/s', 2 * 1024 ** 2],
  ['800 B/s', 800],
])('reads the speed "%s"', (text, rate) => expect(parseRate(text)).toBe(rate));

it.each(['fast', '-1', '1e3', '2 parsecs', '0'])('refuses the speed "%s"', (text) =>
  expect(() => parseRate(text)).toThrow(/speed/),
);

it('shows a speed and a time as text that reads back the same', () => {
  for (const rate of [null, 1, 250_000, 1_500_000, 2_000_000_000])
    expect(parseRate(rateAsText(rate))).toBe(rate);
  const time = new Date(2030, 6, 1, 23, 59).getTime();
  expect(timeAsText(time)).toBe('2030-07-01T23:59');
  expect(parseTime(timeAsText(time))).toBe(time);
});

it.each([
  ['1 MiB/s', 1024 ** 2],
  ['1.5 MiB/s', 1.5 * 1024 ** 2],
  ['500 KiB/s', 500 * 1024],
  ['250 kB/s', 250_000],
  ['2.5', 2_500_000],
])('shows the limit %s as it was set', (text, rate) => expect(rateAsText(rate)).toBe(text));

it('reads headers and links by the line, and names the line at fault', () => {
  expect(parseHeaders('Referer: http://a.example/\n\nX-A:1')).toEqual([
    ['Referer', 'http://a.example/'],
    ['X-A', '1'],
  ]);
  expect(() => parseHeaders('A: 1\nB C: 2')).toThrow('Line 2: This is not the name of a header');
  expect(() => parseLinks('http://a.example/\n\nfile:///etc')).toThrow(/^Line 3: Only http/);
  expect(() => parseConnections('many')).toThrow('from 1 to 16');
});
