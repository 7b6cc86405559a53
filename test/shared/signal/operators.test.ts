// What RxJS has no equivalent for. The rest is in rxjs.test.ts.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { flush, probe, useFakeClock } from '../task/helpers.ts';
import { collect, manualSource } from './helpers.ts';

useFakeClock();

test('map and filter see the previous input', () => {
  const input = Signal.fromArray([1, 5, 2, 3]);
  expect(collect(input.map((now, before = 0) => now - before)).values).toEqual([1, 4, -3, 1]);
  expect(collect(input.filter((now, before = 0) => now > before)).values).toEqual([1, 5, 3]);
});

test('combineChanges emits before every input has, and says which changed', () => {
  const a = manualSource();
  const b = manualSource<string>();
  const { values } = collect(Signal.combineChanges([a.signal, b.signal]));
  b.emit('x');
  a.emit(1);
  expect(values).toEqual([
    { values: [undefined, 'x'], changed: 1 },
    { values: [1, 'x'], changed: 0 },
  ]);
});

test('switchMap cancels the previous task, and passes a pause to the current one', async () => {
  const works = [probe(), probe()];
  const { values, task } = collect(Signal.fromArray(works).switchMap((work) => work.task));
  task.pause();
  works[1]!.resolve('found');
  await flush();
  task.resume();
  await task;
  expect([values, works[0]!.log, works[1]!.log]).toEqual([['found'], ['cancel'], ['pause']]);
});

test('flatMap follows promises, and fails on what it cannot follow', async () => {
  const { values, task } = collect(Signal.fromArray([1, 2]).flatMap(async (value) => value * 2));
  await task;
  expect(values).toEqual([2, 4]);
  await expect(collect(Signal.once(1).flatMap((value) => value as never)).task).rejects.toThrow(TypeError);
});

test.each(['pause', 'cancel'] as const)(
  'a %s from a flatMap handler reaches the task it returns',
  (action) => {
    const work = probe();
    const signal: Signal<unknown> = Signal.once(1).flatMap(() => (signal[action](), work.task));
    collect(signal);
    expect(work.log).toEqual([action]);
  },
);

test('a task can be the trigger of takeUntil', async () => {
  const { values, task } = collect(Signal.interval(10).takeUntil(Task.delay(35)));
  await vi.advanceTimersByTimeAsync(100);
  expect([values, task.state]).toEqual([[0, 1, 2], 'fulfilled']);
});

test('concat takes 20,000 inputs that end at once', () => {
  const inputs = Array.from({ length: 20_000 }, (_, index) => Signal.once(index));
  expect(collect(Signal.concat(...inputs)).values).toHaveLength(20_000);
});

test.each(['delay', 'debounce', 'throttle'] as const)(
  '%s has no timer while idle, and waits beyond 2^31 ms',
  (name) => {
    const source = manualSource();
    const { values } = collect(source.signal[name](2 ** 32, { leading: false, trailing: true }));
    expect(vi.getTimerCount()).toBe(0);
    source.emit(1);
    vi.advanceTimersByTime(2 ** 32 - 1);
    expect(values).toEqual([]);
    vi.advanceTimersByTime(1);
    expect(values).toEqual([1]);
    vi.advanceTimersByTime(2 ** 32);
  },
);

type Stage = (input: Signal<unknown>, other: () => Signal<unknown>) => Signal<unknown>;

const stages: Record<string, Stage> = {
  map: (input) => input.map(String),
  take: (input) => input.take(3),
  startWith: (input) => input.startWith(0),
  delay: (input) => input.delay(5),
  debounce: (input) => input.debounce(5),
  throttle: (input) => input.throttle(5, { trailing: true }),
  flatMap: (input, other) => input.flatMap(other),
  switchMap: (input, other) => input.switchMap(other),
  takeUntil: (input, other) => input.takeUntil(other()),
  skipUntil: (input, other) => input.skipUntil(other()),
  buffer: (input, other) => input.buffer(other()),
  concat: (input, other) => Signal.concat(input, other()),
  zip: (input, other) => Signal.zip([input, other()]),
  diamond: (input) => Signal.combineLatest([input, input.delay(3)]),
  interval: (input) => Signal.merge(input, Signal.interval(7)),
};

test('in any pipeline, a pause stops all sources and clocks, and a cancel leaves nothing behind', () => {
  const pipeline = fc.array(fc.constantFrom(...Object.keys(stages)), { maxLength: 5 });
  const action = fc.constantFrom('pause', 'resume', 'resume', 'emit', 'emit', 'emit', 'end', 'wait');
  const actions = fc.array(fc.tuple(action, fc.nat(9)), { maxLength: 30, size: 'max' });
  const property = fc.property(pipeline, actions, fc.boolean(), (pipeline, actions, viaObserver) => {
    const sources: ReturnType<typeof manualSource>[] = [];
    const source = () => sources[sources.push(manualSource()) - 1]!.signal;
    const signal = pipeline.reduce((input, name) => stages[name]!(input, source), source());
    const { values, task } = collect(signal);
    const control = viaObserver ? task : signal;
    const lastHeard = () => sources.map(({ log }) => log.at(-1) ?? 'stop');
    let countAtPause: number | undefined;
    for (const [name, number] of actions) {
      if (name === 'pause' || name === 'resume') {
        control[name]();
        countAtPause = name === 'pause' ? values.length : undefined;
      } else if (name === 'wait') vi.advanceTimersByTime(number);
      else sources[number % sources.length]![name](number);
      if (countAtPause === undefined) expect(lastHeard()).not.toContain('pause');
      else {
        expect([values.length, vi.getTimerCount()]).toEqual([countAtPause, 0]);
        expect(lastHeard().filter((word) => word !== 'pause' && word !== 'stop')).toEqual([]);
      }
    }
    control.cancel();
    expect([new Set(lastHeard()), vi.getTimerCount()]).toEqual([new Set(['stop']), 0]);
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});
