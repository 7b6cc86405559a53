import { expect, it } from 'vitest';
import { boundsOf } from '../../src-renderer/state/periods.ts';

const now = new Date(2030, 2, 3, 15, 30).getTime();
const midnight = (month: number, day: number) => new Date(2030, month, day).getTime();

it('counts a period in whole local days, with today among them', () => {
  expect(boundsOf({ period: 'today', from: '', to: '' }, now)).toEqual({ since: midnight(2, 3) });
  expect(boundsOf({ period: 'week', from: '', to: '' }, now)).toEqual({ since: midnight(1, 25) });
});

it('includes both of the days that it is given, and leaves an empty end open', () => {
  expect(boundsOf({ period: 'between', from: '2030-01-05', to: '2030-01-31' }, now)).toEqual({
    since: midnight(0, 5),
    until: midnight(1, 1),
  });
  expect(boundsOf({ period: 'between', from: '', to: '2030-01-05' }, now)).toEqual({ until: midnight(0, 6) });
});
