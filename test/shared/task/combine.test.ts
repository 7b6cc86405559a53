import { describe, expect, test, vi } from 'vitest';
import { Task } from '../../../src-shared/task/index.ts';
import { flush, probe } from './helpers.ts';

const mixed = () => [Task.reject('a'), Promise.resolve('b'), 'c'];

describe.each(['all', 'any', 'race', 'allSettled', 'some'] as const)('%s', (name) => {
  const combine = Task[name] as (tasks: unknown[]) => Task<unknown, unknown>;

  test('passes on pause, resume and cancel', () => {
    const works = [probe(), probe()];
    const task = combine(works.map((work) => work.task));
    task.pause();
    task.resume();
    task.cancel();
    for (const { log } of works) expect(log).toEqual(['pause', 'resume', 'cancel']);
  });

  test('a resume starts tasks that were created paused', () => {
    const executor = vi.fn();
    combine([new Task(executor, { paused: true })]).resume();
    expect(executor).toHaveBeenCalledOnce();
  });
});

test('all keeps the order, and reports how many are done', async () => {
  const slow = probe();
  const task = Task.all([slow.task, 2]);
  expect(task.progress).toEqual({ done: 0, total: 2 });
  await flush();
  expect(task.progress).toEqual({ done: 1, total: 2 });
  slow.resolve(1);
  expect([await task, task.progress]).toEqual([[1, 2], { done: 2, total: 2 }]);
});

test('the first failure of all, and the winner of any or race, cancel the rest', async () => {
  const rest = [probe().task, probe().task, probe().task];
  await expect(Task.all([rest[0], Task.reject('no')])).rejects.toBe('no');
  expect(await Task.any([rest[1], Task.reject('no'), 1])).toBe(1);
  await expect(Task.race([rest[2], Task.reject('no'), 1])).rejects.toBe('no');
  expect(rest.map(({ state }) => state)).toEqual(['cancelled', 'cancelled', 'cancelled']);
});

test('a loser that something else awaits goes on', async () => {
  const { task } = probe();
  task.then();
  await Task.race([task, 1]);
  expect(task.state).toBe('running');
});

test('allSettled and some outlast failures', async () => {
  expect(await Task.allSettled(mixed())).toEqual(await Promise.allSettled(mixed()));
  expect(await Task.some(mixed())).toEqual(['b', 'c']);
  expect(await Task.some([Task.reject('a')])).toEqual([]);
});

test('any gathers the errors when all fail', async () => {
  await expect(Task.any([Task.reject(1), Task.reject(2)])).rejects.toMatchObject({ errors: [1, 2] });
});

test('empty lists behave as they do for promises', async () => {
  expect([await Task.all([]), await Task.allSettled(new Set())]).toEqual([[], []]);
  await expect(Task.any([])).rejects.toThrow(AggregateError);
  expect(Task.race([]).state).toBe('running');
});

describe('map', () => {
  function mapping(concurrency: number) {
    const works: ReturnType<typeof probe>[] = [];
    const task = Task.map('abcd', (_, index) => (works[index] = probe()).task, { concurrency });
    return { works, task };
  }

  test('keeps at most N running, and the results in order', async () => {
    const { works, task } = mapping(2);
    for (const [index, started] of [
      [1, 2],
      [2, 3],
      [3, 4],
      [0, 4],
    ] as const) {
      expect(works).toHaveLength(started);
      works[index]!.resolve(index);
      await flush();
    }
    expect(task.value).toEqual([0, 1, 2, 3]);
  });

  test('starts nothing while paused, or after a failure', async () => {
    const { works, task } = mapping(2);
    task.pause();
    works[0]!.resolve(0);
    await flush();
    expect(works).toHaveLength(2);
    task.resume();
    await flush();
    works[1]!.reject('no');
    await expect(task).rejects.toBe('no');
    expect(works.map((work) => work.task.state)).toEqual(['fulfilled', 'rejected', 'cancelled']);
  });

  test('starts nothing more once a start has thrown', async () => {
    const start = vi.fn(() => {
      throw new Error('no');
    });
    await expect(Task.map([1, 2, 3], start)).rejects.toThrow('no');
    expect(start).toHaveBeenCalledOnce();
  });

  test.each([0, -1, NaN, 1.5])('refuses a concurrency of %d', (concurrency) => {
    expect(() => mapping(concurrency)).toThrow(/^concurrency must be/);
  });
});

describe('share', () => {
  test('callers with one key share a task for as long as it runs', async () => {
    const start = vi.fn((key: string) => Task.resolve().then(() => key));
    const get = Task.share(start);
    expect(await Task.all([get('a'), get('a'), get('b')])).toEqual(['a', 'a', 'b']);
    await get('a');
    expect(start.mock.calls).toEqual([['a'], ['b'], ['a']]);
  });

  test('the work is cancelled when its last caller leaves', () => {
    const work = probe();
    const get = Task.share(() => work.task);
    const first = get(1);
    const second = get(1);
    first.cancel();
    expect(work.log).toEqual([]);
    second.cancel();
    expect(work.log).toEqual(['cancel']);
  });
});
