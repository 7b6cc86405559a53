// Operators with a clock. Each clock stops while its signal is paused, and none runs while it is idle.
import { checkNumber } from '../task/checks.ts';
import { Countdown } from '../task/countdown.ts';
import type { Controls } from '../task/types.ts';
import { Fifo } from './fifo.ts';
import { derive, Stream } from './stream.ts';
import type { ThrottleOptions } from './types.ts';

function clockFor({ onPause, onResume, onCancel }: Controls, ms: number, expire: () => void): Countdown {
  const clock = new Countdown(ms, expire);
  onPause(() => clock.pause());
  onResume(() => clock.resume());
  onCancel(() => clock.stop());
  return clock;
}

export function interval(ms: number): Stream<number> {
  checkNumber('interval', ms);
  return new Stream((run, controls) => {
    let count = 0;
    const clock = clockFor(controls, ms, () => {
      clock.start();
      const tick = count;
      count++;
      run.emit(tick);
    });
    clock.start();
  });
}

export function delay<T>(input: Stream<T>, ms: number): Stream<T> {
  checkNumber('delay', ms);
  return derive([input], (run, controls) => {
    // A single countdown runs, for the oldest waiting value. Time spent paused is not counted.
    const waiting = new Fifo<{ value: T; dueAt: number }>();
    let inputEnded = false;
    let pausedAt = 0;
    let pausedMs = 0;
    const now = (): number => performance.now() - pausedMs;
    controls.onPause(() => {
      pausedAt = performance.now();
    });
    controls.onResume(() => {
      pausedMs += performance.now() - pausedAt;
    });
    const clock = clockFor(controls, ms, () => {
      const dueAt = Math.max(now(), waiting.first?.dueAt ?? 0);
      while (run.flowing && waiting.first && waiting.first.dueAt <= dueAt)
        run.emit(waiting.shift()?.value as T);
      if (run.stopped) return;
      if (waiting.first) clock.start(Math.max(0, waiting.first.dueAt - dueAt));
      else if (inputEnded) run.end();
    });
    const onValue = (value: T): void => {
      if (waiting.empty) clock.start();
      waiting.push({ value, dueAt: now() + ms });
    };
    run.follow(input, onValue, () => {
      inputEnded = true;
      if (waiting.empty) run.end();
    });
  });
}

export function debounce<T>(input: Stream<T>, ms: number): Stream<T> {
  checkNumber('debounce', ms);
  return derive([input], (run, controls) => {
    // At most one value. It is an array because `undefined` is a valid value.
    const pending: T[] = [];
    const clock = clockFor(controls, ms, () => run.emit(pending.pop() as T));
    const onValue = (value: T): void => {
      pending[0] = value;
      clock.start();
    };
    run.follow(input, onValue, () => {
      if (pending.length > 0) run.endWith(pending.pop() as T);
      else run.end();
    });
  });
}

export function throttle<T>(input: Stream<T>, ms: number, options: ThrottleOptions): Stream<T> {
  checkNumber('throttle', ms);
  const { leading = true, trailing = false } = options;
  return derive([input], (run, controls) => {
    const pending: T[] = [];
    let inputEnded = false;
    const clock = clockFor(controls, ms, () => {
      if (pending.length === 0) return;
      if (inputEnded) return run.endWith(pending.pop() as T);
      clock.start();
      run.emit(pending.pop() as T);
    });
    const onValue = (value: T): void => {
      const startsPeriod = !clock.counting;
      if (startsPeriod) clock.start();
      if (startsPeriod && leading) run.emit(value);
      else if (trailing) pending[0] = value;
    };
    run.follow(input, onValue, () => {
      inputEnded = true;
      if (pending.length === 0) run.end();
    });
  });
}
