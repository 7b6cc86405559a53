import { setImmediate } from 'node:timers/promises';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { GroupCommit } from '../../../../src-main/engine/store/group-commit.ts';

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
});
afterEach(() => {
  vi.useRealTimers();
});

/** Commits in close succession, with the clock standing still, until one is kept waiting. */
async function underLoad() {
  const commit = vi.fn(async () => {});
  const commits = new GroupCommit(commit);
  for (let count = 0; count < 4; count++) await commits.now();
  commit.mockClear();
  const waiting = Promise.all([commits.now(), commits.now()]);
  for (let turn = 0; turn < 3; turn++) await setImmediate();
  expect(commit).not.toHaveBeenCalled();
  return { commit, commits, waiting };
}

test('under load, callers wait for the interval and share one commit', async () => {
  const { commit, waiting } = await underLoad();
  vi.advanceTimersByTime(50);
  await waiting;
  expect(commit).toHaveBeenCalledOnce();
});

test('once the load is over, neither the waiting commit nor the next is delayed', async () => {
  const { commit, commits, waiting } = await underLoad();
  commits.stopThrottling();
  await waiting;
  await commits.now();
  expect(commit).toHaveBeenCalledTimes(2);
});
