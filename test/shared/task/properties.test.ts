import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Task } from '../../../src-shared/task/index.ts';
import { flush, probe, useFakeClock } from './helpers.ts';

useFakeClock();

type AnyTask = Task<unknown, unknown>;
type Shape = 'work' | 'delay' | { kind: keyof typeof builders; a: Shape; b: Shape };
type Start = () => AnyTask;

const builders = {
  then: (a: Start, b: Start) => a().then(b),
  catch: (a: Start, b: Start) => a().catch(b),
  tap: (a: Start, b: Start) => a().tap(b),
  finally: (a: Start) => a().finally(() => undefined),
  timeout: (a: Start) => a().timeout(25),
  idleTimeout: (a: Start) => a().idleTimeout(15),
  atLeast: (a: Start) => a().atLeast(15),
  retry: (a: Start) => Task.retry(a, { limit: 2, backoff: { firstMs: 5, maxMs: 20, jitter: 0 } }),
  all: (a: Start, b: Start) => Task.all([a(), b()]),
  any: (a: Start, b: Start) => Task.any([a(), b()]),
  race: (a: Start, b: Start) => Task.race([a(), b()]),
  allSettled: (a: Start, b: Start) => Task.allSettled([a(), b()]),
  some: (a: Start, b: Start) => Task.some([a(), b()]),
  map: (a: Start, b: Start) => Task.map([a, b, a], (start) => start(), { concurrency: 2 }),
  diamond(a: Start, b: Start) {
    const shared = a();
    return Task.all([shared.then(b), shared.timeout(40)]);
  },
};

const { shape } = fc.letrec<{ shape: Shape }>((tie) => ({
  shape: fc.oneof({ maxDepth: 4 }, fc.constantFrom<Shape>('work', 'work', 'work', 'delay'), {
    weight: 4,
    arbitrary: fc.record({
      kind: fc.constantFrom(...(Object.keys(builders) as (keyof typeof builders)[])),
      a: tie('shape'),
      b: tie('shape'),
    }),
  }),
}));

const actions = fc.array(
  fc.record({
    name: fc.constantFrom('pause', 'resume', 'resume', 'resolve', 'resolve', 'reject', 'progress', 'wait'),
    target: fc.nat(20),
    thenFlush: fc.boolean(),
  }),
  { maxLength: 25, size: 'max' },
);

function build(root: Shape) {
  const works: ReturnType<typeof probe>[] = [];
  const made: { task: AnyTask; settled: number }[] = [];
  const seen = { paused: false, startsWhilePaused: 0 };
  function start(shape: Shape): AnyTask {
    if (seen.paused) seen.startsWhilePaused++;
    let task: AnyTask;
    if (shape === 'work') task = works[works.push(probe()) - 1]!.task;
    else if (shape === 'delay') task = Task.delay(10);
    else
      task = builders[shape.kind](
        () => start(shape.a),
        () => start(shape.b),
      );
    const entry = { task, settled: 0 };
    task.watch({ fulfilled: () => entry.settled++, rejected: () => entry.settled++ });
    made.push(entry);
    return task;
  }
  return { end: start(root), works, made, seen };
}

const isLive = ({ state }: AnyTask) => state === 'running' || state === 'paused';

test('any order of pause, resume, cancel and settle keeps the rules', async () => {
  const property = fc.asyncProperty(shape, actions, fc.boolean(), async (shape, actions, cancels) => {
    const { end, works, made, seen } = build(shape);
    const live = () => works.filter(({ task }) => isLive(task));

    for (const { name, target, thenFlush } of actions) {
      const work = live()[target % live().length];
      if (name === 'pause' || name === 'resume') {
        seen.paused = name === 'pause';
        end[name]();
      } else if (name === 'wait') await vi.advanceTimersByTimeAsync(target);
      else work?.[name](target);
      if (thenFlush) await flush();
      for (const { task } of live()) expect(task.state).toBe(seen.paused ? 'paused' : 'running');
      if (seen.paused) expect(vi.getTimerCount()).toBe(0);
    }

    seen.paused = false;
    if (cancels) {
      end.cancel();
      expect(live()).toEqual([]);
    } else end.resume();
    for (let round = 0; round < 1000 && isLive(end); round++) {
      for (const work of live()) work.resolve(0);
      await vi.advanceTimersByTimeAsync(5);
    }
    await flush();

    expect(seen.startsWhilePaused).toBe(0);
    expect(made.map(({ settled }) => settled)).toEqual(made.map(() => 1));
    expect(vi.getTimerCount()).toBe(0);
    for (const { task, log, progress } of works) {
      expect(log.join(' ') + ' ').toMatch(/^(pause resume )*(pause )?(cancel )? ?$/);
      expect(log.includes('cancel')).toBe(task.state === 'cancelled');
      progress(-1);
    }
    expect(made.filter(({ task }) => task.progress === -1)).toEqual([]);
  });
  await fc.assert(property, { seed: 3, numRuns: 1000 });
});
