import { afterEach, expect, test, vi } from 'vitest';
import { modeAt, nextChange } from '../../../../src-main/engine/queue/hours.ts';

const daily = (day: string) => day.repeat(7);
const nights = daily('rrrrrr' + '-'.repeat(16) + 'rr');
const iso = (time: number | null) => time && new Date(time).toISOString();

afterEach(() => void vi.unstubAllEnvs());

test('without hours the queue always runs', () => {
  expect([modeAt(null, 0), nextChange(null, 0), nextChange('-'.repeat(168), 0)]).toEqual(['run', null, null]);
});

test('the week begins on Monday', () => {
  vi.stubEnv('TZ', 'UTC');
  const hours = 'l' + '-'.repeat(166) + 'r';
  expect(modeAt(hours, Date.parse('2026-01-05T00:30Z'))).toBe('lower');
  expect(modeAt(hours, Date.parse('2026-01-04T23:30Z'))).toBe('run');
  expect(modeAt(hours, Date.parse('2026-01-04T00:30Z'))).toBe('stop');
});

test.each([
  ['across midnight and the end of the week', 'UTC', '2026-01-04T23:00Z', '2026-01-05T06:00:00.000Z'],
  ['when the clocks go forward', 'Europe/Berlin', '2026-03-28T22:00Z', '2026-03-29T04:00:00.000Z'],
  ['when the clocks go back', 'Europe/Berlin', '2026-10-24T21:00Z', '2026-10-25T05:00:00.000Z'],
  ['in a zone that is off by 45 minutes', 'Asia/Kathmandu', '2026-01-04T17:07Z', '2026-01-05T00:15:00.000Z'],
])('a night ends at six local time %s', (_, zone, from, end) => {
  vi.stubEnv('TZ', zone);
  expect(modeAt(nights, Date.parse(from))).toBe('run');
  expect(iso(nextChange(nights, Date.parse(from)))).toBe(end);
});

test('an hour that the clocks skip comes a week later', () => {
  vi.stubEnv('TZ', 'Europe/Berlin');
  const sundayAtTwo = '-'.repeat(6 * 24 + 2) + 'r' + '-'.repeat(21);
  expect(iso(nextChange(sundayAtTwo, Date.parse('2026-03-22T03:00Z')))).toBe('2026-04-05T00:00:00.000Z');
});
