import { describe, expect, test, vi } from 'vitest';
import { CancelledError, Task } from '../../../src-shared/task/index.ts';
import { catchReports, flush, probe, useFakeClock } from './helpers.ts';

useFakeClock();
const boom = new Error('boom');
const explode = () => {
  throw boom;
};

describe('from the end of a chain', () => {
  test('pause, resume and cancel reach a task returned deep inside, once each and at once', async () => {
    const work = probe();
    const end = Task.resolve()
      .then(() => Task.resolve().then(() => work.task))
      .then();
    await flush();
    for (const action of ['pause', 'pause', 'resume', 'resume', 'cancel', 'cancel'] as const) end[action]();
    expect([work.log, work.signal.aborted]).toEqual([['pause', 'resume', 'cancel'], true]);
    await expect(end).rejects.toThrow(CancelledError);
  });

  test('no next step starts while paused', async () => {
    const work = probe();
    const next = vi.fn(() => 2);
    const end = work.task.then(next);
    end.pause();
    work.resolve(1);
    await flush();
    expect([end.state, next.mock.calls]).toEqual(['paused', []]);
    end.resume();
    expect(await end).toBe(2);
  });

  test('a cancel runs each finally and catch from the work outwards, and no further step', async () => {
    const log: unknown[] = [];
    const end = probe()
      .task.finally(() => log.push('inner'))
      .catch((error) => log.push((error as Error).name))
      .then(() => log.push('next step'))
      .finally(() => log.push('outer'));
    end.pause();
    end.cancel();
    await flush();
    expect([end.state, log]).toEqual(['cancelled', ['inner', 'CancelledError', 'outer']]);
  });

  test('a cancelled chain lets its clean-up finish, but cancels a fallback', async () => {
    const cleanUp = probe();
    const fallback = probe();
    probe()
      .task.finally(() => cleanUp.task)
      .catch(() => fallback.task)
      .cancel();
    await flush();
    expect([cleanUp.task.state, fallback.task.state]).toEqual(['running', 'cancelled']);
  });

  test('a cancel between two steps runs finally exactly once', async () => {
    const cleanUp = vi.fn();
    Task.resolve(1).finally(cleanUp).cancel();
    await flush();
    expect(cleanUp).toHaveBeenCalledOnce();
  });
});

describe('from the work', () => {
  test('a cancel goes through however many await it, and catch can recover', async () => {
    const { task, log } = probe();
    const awaited = (async () => await task)();
    const recovered = task.catch(() => 'recovered');
    await flush();
    task.cancel();
    expect(log).toEqual(['cancel']);
    await expect(awaited).rejects.toThrow(CancelledError);
    expect(await recovered).toBe('recovered');
  });

  test('a pause shows down the chain until the work resumes or settles', async () => {
    const { task, resolve } = probe();
    const end = task.then(() => probe().task).then();
    task.pause();
    expect(end.state).toBe('paused');
    resolve(1);
    await flush();
    expect(end.state).toBe('running');
  });
});

describe('branches', () => {
  test('the work is cancelled only with its last branch', () => {
    const { task, log } = probe();
    const a = task.then();
    const b = task.then();
    a.cancel();
    expect([log, b.state]).toEqual([[], 'running']);
    b.cancel();
    expect(log).toEqual(['cancel']);
  });

  test('the work runs exactly while some branch is not paused', () => {
    const { task } = probe();
    const a = task.then();
    const b = task.then();
    a.pause();
    expect(task.state).toBe('running');
    b.cancel();
    expect(task.state).toBe('paused');
    const late = task.then();
    expect([task.state, a.state]).toEqual(['running', 'paused']);
    late.pause();
    expect(task.state).toBe('paused');
  });

  test('a new branch does not resume work that was paused directly', () => {
    const { task } = probe();
    task.pause();
    expect([task.then().state, task.state]).toEqual(['paused', 'paused']);
  });
});

describe('from inside a handler', () => {
  test.each([
    ['pause', 'paused'],
    ['cancel', 'cancelled'],
  ] as const)('%s reaches the task that the handler returns', async (action, state) => {
    const work = probe();
    const end: Task<unknown, number> = Task.resolve()
      .then(() => (end[action](), work.task))
      .then();
    await flush();
    expect([work.task.state, end.state]).toEqual([state, state]);
  });

  test('a resume from a pause handler comes after the other pause handlers', () => {
    const log: string[] = [];
    const task: Task<void> = new Task(({ onPause, onResume }) => {
      onPause(() => task.resume());
      onPause(() => log.push('pause'));
      onResume(() => log.push('resume'));
    });
    task.pause();
    expect([task.state, log]).toEqual(['running', ['pause', 'resume']]);
  });

  test('a cancel from a progress listener stops the work', () => {
    const { task, progress, log } = probe();
    const end = task.then();
    end.onProgress(() => end.cancel());
    progress(1);
    expect(log).toEqual(['cancel']);
  });

  test('a throwing pause handler rejects its task and stops the work', async () => {
    const stop = vi.fn();
    const task = new Task(({ onPause, onCancel }) => (onPause(explode), onCancel(stop)));
    task.pause();
    await expect(task).rejects.toBe(boom);
    expect(stop).toHaveBeenCalledOnce();
  });

  test('a throwing cancel handler is reported, and the others run', () => {
    const reports = catchReports();
    const stop = vi.fn();
    new Task(({ onCancel }) => (onCancel(explode), onCancel(stop))).cancel();
    expect([reports.mock.calls, stop.mock.calls.length]).toEqual([[[boom]], 1]);
  });

  test.each([
    ['pause', 'onPause'],
    ['cancel', 'onCancel'],
  ] as const)('a handler added after the %s is called at once', async (action, register) => {
    const handler = vi.fn();
    new Task(async (context) => context[register](await handler))[action]();
    await flush();
    expect(handler).toHaveBeenCalledOnce();
  });
});
