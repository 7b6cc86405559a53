import { expect, test, vi } from 'vitest';
import { CancelledError, type RetryOptions, Task, TimeoutError } from '../../../src-shared/task/index.ts';
import { flush, probe, useFakeClock } from './helpers.ts';

useFakeClock();
const backoff = { firstMs: 100, maxMs: 500, jitter: 0 };

/** When each attempt began, and the last error. Attempts fail with their number. */
async function attemptsOf(options: RetryOptions<number>, reportsOn: number[] = []) {
  const begin = Date.now();
  const times: number[] = [];
  const failure = Task.retry((attempt) => {
    times.push(Date.now() - begin);
    return new Task<never, number>(({ progress, reject }) => {
      if (reportsOn.includes(attempt)) progress(attempt);
      reject(attempt);
    });
  }, options).catch((error) => error);
  await vi.runAllTimersAsync();
  return { times, error: await failure };
}

test('backs off up to the maximum, then fails with the last error', async () => {
  expect(await attemptsOf({ limit: 4, backoff })).toEqual({ times: [0, 100, 300, 700, 1200], error: 5 });
});

test('jitter takes a random fraction off each wait', async () => {
  vi.spyOn(Math, 'random').mockReturnValue(0.5);
  expect((await attemptsOf({ limit: 1, backoff: { ...backoff, jitter: 0.4 } })).times).toEqual([0, 80]);
});

test('gives up on an error that does not qualify', async () => {
  expect((await attemptsOf({ limit: 9, when: (error) => error !== 2 })).error).toBe(2);
});

test('an error may dictate its delay', async () => {
  const onRetry = vi.fn();
  const delayFor = (error: unknown) => (error === 1 ? 9000 : undefined);
  expect((await attemptsOf({ limit: 2, backoff, delayFor, onRetry })).times).toEqual([0, 9000, 9100]);
  expect(onRetry.mock.calls[0]).toEqual([{ error: 1, attempt: 1, delayMs: 9000 }]);
});

test('an error that does not count leaves the limit unused', async () => {
  expect((await attemptsOf({ limit: 0, counts: (error) => error === 4 })).error).toBe(4);
});

test('progress starts the count and the back-off again', async () => {
  const options = { limit: 2, backoff, resetOnProgress: true };
  expect((await attemptsOf(options, [3])).times).toEqual([0, 100, 300, 400, 600]);
  expect((await attemptsOf({ ...options, resetOnProgress: (now) => now > 3 }, [3])).error).toBe(3);
});

test('retries a throw, and ends with the first success', async () => {
  const start = (attempt: number) => {
    if (attempt < 3) throw new Error('not yet');
    return attempt;
  };
  expect(await Task.retry(start, { limit: 5 })).toBe(3);
});

test('progress comes out of the running attempt, and control goes in', () => {
  const work = probe();
  const task = Task.retry(() => work.task, { limit: 1 });
  work.progress(7);
  task.pause();
  task.resume();
  task.cancel();
  expect([task.progress, work.log]).toEqual([7, ['pause', 'resume', 'cancel']]);
});

test('pause and cancel work during the wait', async () => {
  const start = vi.fn(() => Task.reject('no'));
  const task = Task.retry(start, { limit: 5, backoff });
  await vi.advanceTimersByTimeAsync(60);
  task.pause();
  await vi.advanceTimersByTimeAsync(1000);
  task.resume();
  await vi.advanceTimersByTimeAsync(39);
  expect(start).toHaveBeenCalledTimes(1);
  await vi.advanceTimersByTimeAsync(1);
  expect(start).toHaveBeenCalledTimes(2);
  task.cancel();
});

test.each(['pause', 'cancel'] as const)('%s from onRetry starts no attempt', async (action) => {
  const start = vi.fn(() => Task.reject('no'));
  const task: Task<never> = Task.retry(start, { limit: 5, onRetry: () => task[action]() });
  await flush();
  expect(start).toHaveBeenCalledOnce();
});

test('never retries a cancellation', async () => {
  const start = vi.fn(() => Task.reject(new CancelledError()));
  await expect(Task.retry(start, { limit: 5 })).rejects.toThrow(CancelledError);
  expect(start).toHaveBeenCalledOnce();
});

test('endless retries without a wait can still time out', async () => {
  vi.useRealTimers();
  const task = Task.retry(() => Task.reject('no'), { limit: Infinity }).timeout(1);
  await expect(task).rejects.toThrow(TimeoutError);
  vi.useFakeTimers();
});

test.each([
  ['limit', { limit: -1 }],
  ['limit', { limit: NaN }],
  ['backoff.firstMs', { limit: 1, backoff: { ...backoff, firstMs: -1 } }],
  ['backoff.maxMs', { limit: 1, backoff: { ...backoff, maxMs: NaN } }],
  ['backoff.factor', { limit: 1, backoff: { ...backoff, factor: -2 } }],
  ['backoff.jitter', { limit: 1, backoff: { ...backoff, jitter: 2 } }],
])('refuses a bad %s by name', (name, options) => {
  expect(() => Task.retry(() => 1, options)).toThrow(
    expect.objectContaining({ name: 'RangeError', message: expect.stringContaining(name) }),
  );
});

test('a bad dictated delay rejects the task', async () => {
  expect((await attemptsOf({ limit: 1, delayFor: () => NaN })).error).toBeInstanceOf(RangeError);
});
