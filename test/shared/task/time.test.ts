import { describe, expect, test, vi } from 'vitest';
import { Task, TimeoutError } from '../../../src-shared/task/index.ts';
import { probe, useFakeClock } from './helpers.ts';

useFakeClock();
const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

async function expectSettlesIn(task: Task<unknown, unknown>, ms: number, state: string) {
  task.watch({ rejected: () => undefined });
  await pass(ms - 1);
  expect(task.state).toBe('running');
  await pass(1);
  expect(task.state).toBe(state);
}

describe.each([
  ['delay', (ms: number) => Task.delay(ms), 'fulfilled'],
  ['timeout', (ms: number) => probe().task.timeout(ms), 'rejected'],
  ['idleTimeout', (ms: number) => probe().task.idleTimeout(ms), 'rejected'],
  ['atLeast', (ms: number) => Task.resolve().atLeast(ms), 'fulfilled'],
])('%s', (name, start, outcome) => {
  test('stops its clock while paused', async () => {
    const task = start(100);
    await pass(40);
    task.pause();
    expect(vi.getTimerCount()).toBe(0);
    await pass(1000);
    task.resume();
    await expectSettlesIn(task, 60, outcome);
  });

  test('waits beyond 2^31 ms', () => expectSettlesIn(start(2 ** 33), 2 ** 33, outcome));

  test('never fires for Infinity', async () => {
    const task = start(Infinity);
    await pass(2 ** 40);
    expect(task.state).toBe('running');
  });

  test('leaves no timer when cancelled', () => {
    start(100).cancel();
    expect(vi.getTimerCount()).toBe(0);
  });

  test.each([-1, NaN])('refuses %d', (ms) => {
    expect(() => start(ms)).toThrow(new RangeError(`${name} must be a number of at least 0, not ${ms}`));
  });
});

test('a timeout cancels the work, and gives itself as the cause', async () => {
  const work = probe();
  const task = work.task.timeout(10);
  await expectSettlesIn(task, 10, 'rejected');
  expect(task.error).toBeInstanceOf(TimeoutError);
  expect([work.log, work.signal.reason.cause]).toEqual([['cancel'], task.error]);
});

test('a timeout’s clock stops when the work itself is paused', async () => {
  const work = probe();
  const task = work.task.timeout(10);
  work.task.pause();
  await pass(100);
  work.task.resume();
  await expectSettlesIn(task, 10, 'rejected');
});

test('work that ends in time passes through', async () => {
  const task = Task.delay(5)
    .then(() => 1)
    .timeout(10);
  await pass(5);
  expect(task.value).toBe(1);
});

test('an idle timeout counts from the last progress, and sets no timer for a report', async () => {
  const work = probe();
  const task = work.task.idleTimeout(100);
  await pass(70);
  const timersSet = vi.spyOn(globalThis, 'setTimeout');
  for (let report = 0; report < 1000; report++) work.progress(report);
  expect(timersSet).not.toHaveBeenCalled();
  timersSet.mockRestore();
  await expectSettlesIn(task, 100, 'rejected');
});

test('atLeast delays a failure too, and adds nothing to slow work', async () => {
  await expectSettlesIn(Task.reject('no').atLeast(50), 50, 'rejected');
  await expectSettlesIn(Task.delay(80).atLeast(50), 80, 'fulfilled');
});
