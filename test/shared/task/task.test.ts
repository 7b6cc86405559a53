import { describe, expect, test, vi } from 'vitest';
import { CancelledError, Task } from '../../../src-shared/task/index.ts';
import { catchReports, flush, probe, runAlone, useFakeClock } from './helpers.ts';

useFakeClock();
const boom = new Error('boom');
const explode = () => {
  throw boom;
};

describe('creating', () => {
  test('state, value and error can be read at once, and settling twice does nothing', () => {
    const { task, resolve, reject, progress } = Task.withResolvers<number, number>();
    expect([task.state, task.value, task.progress]).toEqual(['running', undefined, undefined]);
    progress(5);
    resolve(1);
    resolve(2);
    reject(boom);
    progress(6);
    task.cancel();
    task.pause();
    expect([task.state, task.value, task.error, task.progress]).toEqual(['fulfilled', 1, undefined, 5]);
  });

  test.each([
    ['throws', explode],
    ['is async and throws', async () => explode()],
  ])('an executor that %s rejects its task', async (_, executor) => {
    const task = new Task(executor);
    await expect(task).rejects.toBe(boom);
    expect([task.state, task.error]).toEqual(['rejected', boom]);
  });

  test('a task created paused runs nothing until it is resumed, even if awaited', async () => {
    const executor = vi.fn(({ resolve }) => resolve(1));
    const end = new Task(executor, { paused: true }).then((value) => value).timeout(10);
    await vi.advanceTimersByTimeAsync(100);
    expect([end.state, executor.mock.calls.length]).toEqual(['paused', 0]);
    end.resume();
    expect(await end).toBe(1);
  });

  test('a task cancelled before its first resume never runs', () => {
    const executor = vi.fn();
    const task = new Task(executor, { paused: true });
    task.cancel();
    task.resume();
    expect(executor).not.toHaveBeenCalled();
  });

  test('comes from a value, a promise, or a function whose signal a cancel aborts', async () => {
    expect(await Task.from(Promise.resolve(1))).toBe(1);
    await expect(Task.from(explode)).rejects.toBe(boom);
    let given!: AbortSignal;
    const task = Task.from((signal) => new Promise(() => (given = signal)));
    expect(Task.resolve(task)).toBe(task);
    task.cancel();
    expect(given.reason).toBe(task.error);
  });

  test('makes no AbortController until the signal is read, which may be after the cancel', () => {
    const made = vi.spyOn(globalThis, 'AbortController');
    let read!: () => AbortSignal;
    new Task((context) => (read = () => context.signal)).cancel();
    expect(made).not.toHaveBeenCalled();
    made.mockRestore();
    expect(read().aborted).toBe(true);
  });
});

describe('progress', () => {
  test('a listener gets the new value and the one before, synchronously', () => {
    const { task, progress } = probe();
    const listener = vi.fn();
    expect(task.onProgress(listener)).toBe(task);
    progress(1);
    progress(2);
    expect(listener.mock.calls).toEqual([
      [1, undefined],
      [2, 1],
    ]);
  });

  test('a throwing listener is reported, and disturbs neither the task nor other listeners', () => {
    const reports = catchReports();
    const { task, progress } = probe();
    const other = vi.fn();
    task.onProgress(explode).onProgress(other);
    progress(1);
    expect([task.state, other.mock.calls.length, reports.mock.calls]).toEqual(['running', 1, [[boom]]]);
  });

  test('a report from inside a listener reaches everyone in order', () => {
    const { task, progress } = probe();
    const seen: number[] = [];
    task.onProgress((now) => now === 1 && progress(2)).onProgress((now) => seen.push(now));
    progress(1);
    expect(seen).toEqual([1, 2]);
  });

  test('the running step’s progress comes out at the end, with what it reported while starting', async () => {
    const first = probe();
    const second = probe();
    const seen: number[] = [];
    first.task
      .then(() => (second.progress(2), second.task))
      .finally(() => undefined)
      .onProgress((now) => seen.push(now));
    first.progress(1);
    first.resolve(0);
    await flush();
    second.progress(3);
    expect(seen).toEqual([1, 2, 3]);
  });

  test('tasks that wait on each other can still report, pause and be cancelled', () => {
    const a = probe();
    const b = probe();
    a.resolve(b.task);
    b.resolve(a.task);
    a.progress(1);
    a.task.pause();
    a.task.resume();
    a.task.cancel();
    expect([b.task.progress, b.task.state]).toEqual([1, 'cancelled']);
  });

  test('a watcher does not keep work running, and can be removed', () => {
    const { task, progress, log } = probe();
    const listener = vi.fn();
    const rejected = vi.fn();
    task.watch({ progress: listener })();
    task.watch({ rejected });
    progress(1);
    task.then().cancel();
    expect(listener).not.toHaveBeenCalled();
    expect([log, rejected.mock.calls]).toEqual([['cancel'], [[task.error]]]);
  });
});

describe('chaining', () => {
  test('catch recovers, and mapError replaces a failure but not a cancellation', async () => {
    expect(await Task.reject(boom).catch(() => 1)).toBe(1);
    await expect(Task.reject(boom).mapError(String)).rejects.toBe('Error: boom');
    await expect(Task.reject(new CancelledError()).mapError(String)).rejects.toThrow(CancelledError);
  });

  test.each(['tap', 'finally'] as const)('%s waits for its effect, and keeps the value', async (method) => {
    const task = Task.resolve(1)[method](() => Task.delay(10));
    await vi.advanceTimersByTimeAsync(9);
    expect(task.state).toBe('running');
    await vi.advanceTimersByTimeAsync(1);
    expect(task.value).toBe(1);
    await expect(Task.resolve(1)[method](explode)).rejects.toBe(boom);
  });

  test('finally keeps the error', async () => {
    await expect(Task.reject(boom).finally(async () => 1)).rejects.toBe(boom);
  });

  test('continueWith gets either outcome', async () => {
    expect(await Task.resolve(1).continueWith((result) => result)).toEqual({ status: 'fulfilled', value: 1 });
    expect(await Task.reject(2).continueWith((result) => result)).toEqual({ status: 'rejected', reason: 2 });
  });

  test('later handlers run on the given scheduler, and not while paused', async () => {
    const frames: (() => void)[] = [];
    const task = Task.resolve(1)
      .scheduleOn((run) => frames.push(run))
      .then((value) => value + 1)
      .then((value) => value + 1);
    const frame = async () => {
      await flush();
      frames.shift()!();
    };
    await frame();
    await flush();
    task.pause();
    await frame();
    expect(task.state).toBe('paused');
    task.resume();
    await frame();
    expect([task.value, frames]).toEqual([3, []]);
  });

  test('an endless loop of tasks leaves native promises their turn', async () => {
    let done = false;
    const spin = (): Task<void> => Task.resolve().then(() => (done ? undefined : spin()));
    const spinning = spin();
    void Promise.resolve().then(() => (done = true));
    await expect(spinning).resolves.toBeUndefined();
  });
});

test('only failures that nobody handles are reported, each once', async () => {
  const reported = await runAlone(`
    const reported = [];
    process.on('unhandledRejection', (error) => reported.push(String(error)));
    Task.reject('alone');
    Task.reject('end of chain').then().finally(() => {});
    Task.all([Task.reject('first of all'), Task.reject('second of all')]);
    Task.delay(9).finally(() => Task.reject('failed clean-up')).cancel();
    Signal.error('signal').subscribe(() => {});
    Task.reject('caught').catch(() => {});
    Task.reject('watched').watch({ rejected() {} });
    Task.delay(9).then().then().cancel();
    Task.delay(9).catch(async (error) => { throw error; }).cancel();
    const head = Task.delay(9);
    head.then().timeout(9);
    head.cancel();
    Task.race([1, Task.reject('lost the race')]);
    Task.from((signal) => new Promise((_, reject) => (signal.onabort = reject))).cancel();
    try { await Task.reject('awaited'); } catch {}
    process.on('exit', () => print(reported.sort()));
  `);
  expect(reported).toEqual(['alone', 'end of chain', 'failed clean-up', 'first of all', 'signal']);
});
