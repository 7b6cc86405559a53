import { derived, get } from 'svelte/store';
import { describe, expect, test, vi } from 'vitest';
import { Signal } from '../../../src-shared/signal/index.ts';
import { CancelledError } from '../../../src-shared/task/index.ts';
import { catchReports, runAlone, useFakeClock } from '../task/helpers.ts';
import { collect, manualSource } from './helpers.ts';

useFakeClock();
const boom = new Error('boom');
const explode = () => {
  throw boom;
};

describe('sharing', () => {
  test('is lazy, shares one upstream, releases it after the last observer, and starts again', () => {
    const source = manualSource();
    const double = vi.fn((value: number) => value * 2);
    const doubled = source.signal.map(double);
    expect([source.log, doubled.state]).toEqual([[], 'idle']);
    const a = collect(doubled);
    const b = collect(doubled);
    source.emit(1);
    a.task.cancel();
    expect([a.values, b.values, double.mock.calls.length, source.log]).toEqual([[2], [2], 1, ['start']]);
    b.task.cancel();
    collect(doubled);
    expect(source.log).toEqual(['start', 'stop', 'start']);
  });

  test('an observer that comes after the end is notified of the end', async () => {
    const ended = manualSource();
    const failed = manualSource();
    const first = [collect(ended.signal), collect(failed.signal)];
    ended.end();
    failed.fail(boom);
    await expect(first[1]!.task).rejects.toBe(boom);
    await expect(collect(failed.signal.map(String)).task).rejects.toBe(boom);
    expect([collect(ended.signal).task.state, ended.log]).toEqual(['fulfilled', ['start', 'stop']]);
    expect([ended.signal.state, failed.signal.state]).toEqual(['ended', 'failed']);
  });

  test('a repeatable source starts again after its end', () => {
    const one = new Signal(({ emit, end }) => (emit(1), end()), { repeatable: true });
    expect(collect(Signal.concat(one, one)).values).toEqual([1, 1]);
  });

  test('a late observer gets a current value, but not a past event', () => {
    const source = manualSource();
    const events = source.signal;
    const total = source.signal.scan((a, b) => a + b, 1);
    const latest = source.signal.remember();
    for (const signal of [events, total, latest]) collect(signal);
    source.emit(2);
    expect([events, total, latest].map((signal) => collect(signal).values)).toEqual([[], [3], [2]]);
  });

  test('as a task, its values are progress and its end is the outcome', () => {
    const seen: number[] = [];
    const task = Signal.fromArray([1, 2]).toTask({ paused: true });
    task.onProgress((value) => seen.push(value)).resume();
    expect([seen, task.state]).toEqual([[1, 2], 'fulfilled']);
  });
});

describe('as a Svelte store', () => {
  test('every subscriber to derived state gets the current value at once', () => {
    const name = Signal.writable('');
    const agreed = Signal.writable(true);
    const ready = Signal.combineLatest([name, agreed]).map(([name, agreed]) => name !== '' && agreed);
    const { values } = collect(ready);
    name.set('a');
    expect([values, get(ready), get(derived(ready, String))]).toEqual([[false, true], true, 'true']);
  });

  test('a writable skips the same primitive, but not the same object', () => {
    const count = Signal.writable(1);
    const list = Signal.writable<number[]>([]);
    const counts = collect(count);
    const lists = collect(list);
    count.set(1);
    count.update((value) => value + 1);
    list.set(list.value);
    expect([counts.values, count.value, lists.values.length]).toEqual([[1, 2], 2, 2]);
  });

  test('a set from inside a listener reaches everyone in order', () => {
    const value = Signal.writable(0);
    value.subscribe((now) => now > 5 && value.set(5));
    const { values } = collect(value);
    value.set(9);
    expect(values).toEqual([0, 9, 5]);
  });

  test('a set from inside a late subscriber’s first call reaches that subscriber', () => {
    const value = Signal.writable(0);
    const text = value.map(String);
    collect(text);
    const seen: string[] = [];
    text.subscribe((now) => (value.set(1), seen.push(now)));
    expect(seen).toEqual(['0', '1']);
  });

  test('binds to a property until told to stop', () => {
    const value = Signal.writable('a');
    const label = { text: '' };
    const unbind = value.bindTo(label, 'text');
    value.set('b');
    unbind();
    value.set('c');
    expect(label.text).toBe('b');
  });
});

describe('control', () => {
  test('a pause reaches the source through operators, and what it emits meanwhile is dropped', () => {
    const source = manualSource();
    const signal = Signal.merge(source.signal.map((value) => value));
    const { values } = collect(signal);
    signal.pause();
    signal.pause();
    source.emit(1);
    expect(signal.state).toBe('paused');
    signal.resume();
    source.emit(2);
    expect([values, source.log]).toEqual([[2], ['start', 'pause', 'resume']]);
  });

  test('the source runs while some observer is not paused', () => {
    const source = manualSource();
    const a = collect(source.signal);
    const b = collect(source.signal);
    a.task.pause();
    source.emit(1);
    expect([a.values, b.values, source.log]).toEqual([[], [1], ['start']]);
    b.task.cancel();
    expect(source.log).toEqual(['start', 'pause']);
  });

  test('a signal paused beforehand does not start', () => {
    const source = manualSource();
    source.signal.pause();
    collect(source.signal);
    expect(source.log).toEqual([]);
    source.signal.resume();
    expect(source.log).toEqual(['start']);
  });

  test('an array loses nothing to a pause from inside a listener', () => {
    const signal = Signal.concat(Signal.fromArray([1, 2]), Signal.once(3));
    const seen: number[] = [];
    const task = signal.forEach((value) => (seen.push(value), signal.pause()));
    for (const expected of [[1], [1, 2], [1, 2, 3]]) {
      expect(seen).toEqual(expected);
      signal.resume();
    }
    expect(task.state).toBe('fulfilled');
  });

  test('a value set during a pause is the current one for a new observer', () => {
    const value = Signal.writable(1);
    collect(value).task.pause();
    value.set(2);
    expect(get(value)).toBe(2);
  });

  test.each(['delay', 'debounce'] as const)('%s stops its clock while paused, and ends after', (name) => {
    const source = manualSource();
    const { values, task } = collect(source.signal[name](100));
    source.emit(1);
    vi.advanceTimersByTime(40);
    task.pause();
    vi.advanceTimersByTime(1000);
    expect(values).toEqual([]);
    source.end();
    expect(task.state).toBe('paused');
    task.resume();
    vi.advanceTimersByTime(60);
    expect([values, task.state]).toEqual([[1], 'fulfilled']);
  });

  test('a cancel ends it for every observer, now and later, and spares a shared upstream', async () => {
    const source = manualSource();
    const signal = source.signal.map(String);
    const observer = collect(signal);
    const other = collect(source.signal);
    signal.cancel();
    await expect(observer.task).rejects.toThrow(CancelledError);
    expect([signal.state, collect(signal).task.state, other.task.state]).toEqual([
      'cancelled',
      'cancelled',
      'running',
    ]);
  });
});

describe('misuse', () => {
  test('a throwing subscriber is reported, and does not affect other subscribers', () => {
    const reports = catchReports();
    const value = Signal.writable(1);
    value.subscribe(explode);
    const { values } = collect(value);
    value.set(2);
    expect([values, reports.mock.calls]).toEqual([
      [1, 2],
      [[boom], [boom]],
    ]);
  });

  test('a throwing forEach listener rejects its task and releases the source', async () => {
    const source = manualSource();
    const task = source.signal.forEach(explode);
    source.emit(1);
    await expect(task).rejects.toBe(boom);
    expect(source.log).toEqual(['start', 'stop']);
  });

  test('a throwing source fails the signal, and is cleaned up', async () => {
    const stop = vi.fn();
    await expect(collect(new Signal(({ onCancel }) => (onCancel(stop), explode()))).task).rejects.toBe(boom);
    expect(stop).toHaveBeenCalledOnce();
  });

  test('a pipeline too deep for the stack fails, and says so', async () => {
    const pipeline = (depth: number) =>
      Array.from({ length: depth - 1 }).reduce<Signal<number>>(
        (input) => input.map((n) => n + 1),
        Signal.once(1),
      );
    await expect(collect(pipeline(100_000)).task).rejects.toThrow('nested at most 200 deep');
    expect(collect(pipeline(200)).values).toEqual([200]);
  });

  test.each([
    ['take', 'count'],
    ['skip', 'count'],
    ['buffer', 'count'],
    ['delay', 'delay'],
    ['debounce', 'debounce'],
    ['throttle', 'throttle'],
  ] as const)('%s refuses a negative number and NaN', (operator, name) => {
    for (const bad of [-1, NaN])
      expect(() => Signal.never()[operator](bad)).toThrow(
        expect.objectContaining({ name: 'RangeError', message: expect.stringMatching(`^${name} must`) }),
      );
  });
});

test('memory does not grow over a million values', async () => {
  const { growth, count } = await runAlone(`
    const input = Signal.writable(0);
    let count = 0;
    const inner = input.filter((value) => value % 20 === 0).switchMap((value) => Signal.once(value)).flatMap(Signal.once);
    const paired = Signal.zip([input, input.map(String)]).buffer(10).scan((total) => total + 1, 0);
    Signal.merge(inner, paired, input.debounce(1), input.throttle(1, { leading: false })).subscribe(() => count++);
    const before = heap();
    for (let value = 1; value <= 1_000_000; value++) input.set(value);
    print({ growth: heap() - before, count });
  `);
  expect(count).toBe(150_001);
  expect(growth).toBeLessThan(1_000_000);
});
