// Operators that decide on each value as it comes.
import { checkCount } from '../task/checks.ts';
import { derive, Stream } from './stream.ts';

const ignore = (): void => undefined;

export function map<T, U>(input: Stream<T>, convert: (value: T, previous: T | undefined) => U): Stream<U> {
  return derive([input], (run) => {
    let previous: T | undefined;
    run.follow(input, (value) => {
      const converted = convert(value, previous);
      previous = value;
      run.relay(converted);
    });
  });
}

export function filter<T>(input: Stream<T>, test: (value: T, previous: T | undefined) => unknown): Stream<T> {
  return derive([input], (run) => {
    let previous: T | undefined;
    run.follow(input, (value) => {
      const passes = test(value, previous);
      previous = value;
      if (passes) run.relay(value);
    });
  });
}

export function scan<T, U>(input: Stream<T>, fold: (total: U, value: T) => U, seed: U): Stream<U> {
  return new Stream<U>(
    (run) => {
      let total = seed;
      run.follow(input, (value) => {
        total = fold(total, value);
        run.relay(total);
      });
    },
    { remember: true },
  );
}

export function distinct<T>(input: Stream<T>, same: (a: T, b: T) => boolean): Stream<T> {
  return derive([input], (run) => {
    let last: { value: T } | undefined;
    run.follow(input, (value) => {
      if (last && same(last.value, value)) return;
      last = { value };
      run.emit(value);
    });
  });
}

export function remember<T>(input: Stream<T>): Stream<T> {
  return new Stream<T>((run) => run.follow(input, (value) => run.emit(value)), { remember: true });
}

export function take<T>(input: Stream<T>, count: number): Stream<T> {
  checkCount('count', count);
  return derive([input], (run) => {
    let left = count;
    if (left === 0) return run.end();
    run.follow(input, (value) => {
      left--;
      if (left >= 0) run.emit(value);
      if (left <= 0) run.end();
    });
  });
}

export function skip<T>(input: Stream<T>, count: number): Stream<T> {
  checkCount('count', count);
  // The result does not replay its latest value, so that `skip(1)` turns a current value into only its changes.
  return new Stream((run) => {
    let left = count;
    run.follow(input, (value) => {
      if (left > 0) left--;
      else run.emit(value);
    });
  });
}

export function takeUntil<T, U>(input: Stream<T>, trigger: Stream<U>): Stream<T> {
  return derive([input], (run) => {
    run.follow(trigger, () => run.end(), ignore);
    run.follow(input, (value) => run.emit(value));
  });
}

export function skipUntil<T, U>(input: Stream<T>, trigger: Stream<U>): Stream<T> {
  return derive([input], (run) => {
    let open = false;
    const onTrigger = (): void => {
      open = true;
    };
    run.follow(take(trigger, 1), onTrigger, ignore);
    run.follow(input, (value) => {
      if (open) run.emit(value);
    });
  });
}

export function bufferByCount<T>(input: Stream<T>, count: number): Stream<T[]> {
  checkCount('count', count, 1);
  return new Stream((run) => {
    const values: T[] = [];
    run.follow(
      input,
      (value) => {
        values.push(value);
        if (values.length === count) run.emit(values.splice(0));
      },
      () => {
        if (values.length > 0) run.endWith(values);
        else run.end();
      },
    );
  });
}

export function bufferBySignal<T, U>(input: Stream<T>, trigger: Stream<U>): Stream<T[]> {
  return new Stream((run) => {
    const values: T[] = [];
    run.follow(
      input,
      (value) => values.push(value),
      () => run.endWith(values),
    );
    run.follow(trigger, () => run.emit(values.splice(0)), ignore);
  });
}
