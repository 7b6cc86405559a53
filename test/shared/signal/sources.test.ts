import { EventEmitter, getEventListeners } from 'node:events';
import { writable } from 'svelte/store';
import { describe, expect, test } from 'vitest';
import { Signal } from '../../../src-shared/signal/index.ts';
import { probe } from '../task/helpers.ts';
import { collect } from './helpers.ts';

test('once, empty, never and error', async () => {
  const observed = [Signal.once(1), Signal.empty(), Signal.never()].map((signal) => collect(signal));
  expect(observed.map(({ values, task }) => [values, task.state])).toEqual([
    [[1], 'fulfilled'],
    [[], 'fulfilled'],
    [[], 'running'],
  ]);
  await expect(collect(Signal.error('no')).task).rejects.toBe('no');
});

test('an endless iterable is read no further than needed, and is closed', () => {
  let reached = 0;
  let closed = false;
  function* count() {
    try {
      for (;;) yield ++reached;
    } finally {
      closed = true;
    }
  }
  expect([collect(Signal.fromArray(count()).take(2)).values, reached, closed]).toEqual([[1, 2], 2, true]);
});

test('an emitter and an event target are listened to only while observed', () => {
  const emitter = new EventEmitter();
  const target = new EventTarget();
  const event = new Event('ping');
  const { values, task } = collect(
    Signal.merge(Signal.fromEmitter(emitter, 'ping'), Signal.fromEvent(target, 'ping')),
  );
  emitter.emit('ping', 1);
  target.dispatchEvent(event);
  task.cancel();
  expect([values, emitter.listenerCount('ping'), getEventListeners(target, 'ping')]).toEqual([
    [1, event],
    0,
    [],
  ]);
});

describe('watch', () => {
  test('follows a property, and leaves it as it was found whoever leaves first', () => {
    const object = { size: 1 };
    const a = collect(Signal.watch(object, 'size'));
    const b = collect(Signal.watch(object, 'size'));
    object.size = 1;
    object.size = 2;
    a.task.cancel();
    object.size = 3;
    b.task.cancel();
    expect([a.values, b.values]).toEqual([
      [1, 2],
      [1, 2, 3],
    ]);
    expect(Object.getOwnPropertyDescriptors(object)).toEqual(Object.getOwnPropertyDescriptors({ size: 3 }));
  });

  test('goes through a class’s accessors', () => {
    class Dial {
      #level = 0;
      get level() {
        return this.#level;
      }
      set level(level) {
        this.#level = Math.min(level, 10);
      }
    }
    const dial = new Dial();
    const { values, task } = collect(Signal.watch(dial, 'level'));
    dial.level = 11;
    task.cancel();
    expect([values, Reflect.ownKeys(dial), dial.level]).toEqual([[0, 10], [], 10]);
  });

  test('fails on a read-only property', async () => {
    await expect(collect(Signal.watch(Object.freeze({ a: 1 }), 'a')).task).rejects.toThrow('Cannot watch a');
  });

  test('follows a Svelte store', () => {
    const store = writable(1);
    const { values } = collect(Signal.watch(store));
    store.set(2);
    expect(values).toEqual([1, 2]);
  });
});

describe('fromTask', () => {
  test('gives the progress, and ends with the outcome', async () => {
    const work = probe();
    const { values, task } = collect(Signal.fromTask(work.task));
    work.progress(1);
    work.reject('no');
    await expect(task).rejects.toBe('no');
    await expect(collect(Signal.fromTask(work.task)).task).rejects.toBe('no');
    expect(values).toEqual([1]);
  });

  test('a release leaves the task running, even from a pause', () => {
    const work = probe();
    const { task } = collect(Signal.fromTask(work.task));
    task.pause();
    task.cancel();
    expect([work.log, work.task.state]).toEqual([['pause', 'resume'], 'running']);
  });

  test('a cancel of the signal reaches the task', () => {
    const work = probe();
    const signal = Signal.fromTask(work.task).map(String);
    collect(signal);
    signal.cancel();
    expect(work.log).toEqual(['cancel']);
  });
});
