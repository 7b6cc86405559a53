import { expect, it } from 'vitest';
import { createRestartLimiter } from '../../../src-main/desktop/restart-limiter.ts';

it('stops a loop at the sixth crash, and then starts afresh', () => {
  const mayRestart = createRestartLimiter();
  expect([0, 1, 2, 3, 4, 5, 6].map((at) => mayRestart(at))).toEqual([
    true,
    true,
    true,
    true,
    true,
    false,
    true,
  ]);
});

it('never runs out for crashes that are far apart', () => {
  const mayRestart = createRestartLimiter();
  expect(Array.from({ length: 50 }, (_, minute) => mayRestart(minute * 60_000))).not.toContain(false);
});
