import { describe, expect, test } from 'vitest';
import { Task } from '../../../src-shared/task/index.ts';
import { flush, probe, runAlone } from './helpers.ts';

const DEPTH = 100_000;
/** Ten bytes for each of 100,000 rounds: less than any object that a round could leak. */
const HEAP_NOISE_BYTES = 1_000_000;

type AnyTask = Task<unknown, unknown>;

function wrapInLayers(work: AnyTask, layer: (task: AnyTask) => AnyTask) {
  let task = work;
  for (let depth = 0; depth < DEPTH; depth++) task = layer(task);
  return task;
}

const nest = (work: AnyTask, depth: number): AnyTask =>
  depth === 0 ? work : Task.resolve().then(() => nest(work, depth - 1));

describe.each<[string, (work: AnyTask) => AnyTask]>([
  ['then', (work) => wrapInLayers(work, (task) => task.then((value) => value))],
  ['finally and timeout', (work) => wrapInLayers(work, (task) => task.finally(() => 0).timeout(Infinity))],
  ['race', (work) => wrapInLayers(work, (task) => Task.race([task]))],
  ['returned tasks', (work) => nest(work, DEPTH)],
])('100,000 layers of %s', (_, build) => {
  test('can report, pause, resume and settle', async () => {
    const work = probe();
    const end = build(work.task);
    await flush();
    work.progress(1);
    end.pause();
    end.resume();
    work.resolve(7);
    expect([await end, work.log]).toEqual([7, ['pause', 'resume']]);
  });

  test('can be cancelled', async () => {
    const work = probe();
    const end = build(work.task);
    await flush();
    end.cancel();
    expect(work.log).toEqual(['cancel']);
  });
});

test('thenables may nest 100,000 deep', async () => {
  const thenable = (depth: number): unknown => ({
    then: (resolve: (value: unknown) => void) => resolve(depth === 0 ? 'bottom' : thenable(depth - 1)),
  });
  expect(await Task.resolve(thenable(DEPTH))).toBe('bottom');
});

test('100,000 branches of one task can each be paused and cancelled', () => {
  const work = probe();
  const branches = Array.from({ length: DEPTH }, () => work.task.then());
  for (const branch of branches) branch.pause();
  for (const branch of branches) branch.cancel();
  expect(work.log).toEqual(['pause', 'cancel']);
});

test('memory does not grow with retries, or with races against a task that lives on', async () => {
  const growth = await runAlone(`
    let before;
    const retried = await Task.retry((attempt) => {
      if (attempt === 1000) before = heap();
      if (attempt > 101_000) return heap() - before;
      return new Task(({ progress, reject }) => { progress(attempt); reject(new Error('again')); }).timeout(1e6);
    }, { limit: Infinity });

    const lasting = Task.withResolvers().task;
    lasting.then();
    before = heap();
    for (let round = 0; round < 100_000; round++) await Task.race([lasting, round]);
    print({ retried, raced: heap() - before, state: lasting.state });
  `);
  expect(growth.retried).toBeLessThan(HEAP_NOISE_BYTES);
  expect(growth.raced).toBeLessThan(HEAP_NOISE_BYTES);
});

test('a settled task releases its handlers', async () => {
  const released = await runAlone(`
    let handler = () => {};
    const reference = new WeakRef(handler);
    const head = new Task(({ onPause, onResume, onCancel }) => [onPause, onResume, onCancel].map((on) => on(handler)));
    const end = head.onProgress(handler).then(handler, handler);
    handler = undefined;
    end.cancel();
    await Task.delay(0);
    gc();
    print([head.state, end.state, reference.deref() === undefined]);
  `);
  expect(released).toEqual(['cancelled', 'cancelled', true]);
});
