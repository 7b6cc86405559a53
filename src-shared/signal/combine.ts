// Operators with several inputs.
import { Fifo } from './fifo.ts';
import type { Run } from './run.ts';
import { derive, Stream } from './stream.ts';
import type { Change } from './types.ts';

/** Follows every input, and ends when they all have. */
function followAll<T, U>(run: Run<U>, inputs: Stream<T>[], onValue: (value: T, index: number) => void): void {
  let open = inputs.length;
  if (open === 0) run.end();
  inputs.forEach((input, index) =>
    run.follow(
      input,
      (value) => onValue(value, index),
      () => --open === 0 && run.end(),
    ),
  );
}

export function merge<T>(inputs: Stream<T>[]): Stream<T> {
  return derive(inputs, (run) => followAll(run, inputs, (value) => run.emit(value)));
}

export function concat<T>(inputs: Stream<T>[]): Stream<T> {
  return derive(inputs, (run) => {
    let index = 0;
    let owed = 0;
    // An input that ends at once comes back here. The loop takes it up, so the stack does not grow.
    const next = (): void => {
      if (owed++ > 0) return;
      for (; owed > 0; owed--) {
        const input = inputs[index++];
        if (input) run.follow(input, (value) => run.emit(value), next);
        else run.end();
      }
    };
    next();
  });
}

export function zip<T>(inputs: Stream<T>[]): Stream<T[]> {
  return derive(inputs, (run) => {
    const lanes = inputs.map((input) => ({ input, waiting: new Fifo<T>(), ended: false }));
    const endIfSpent = (): void => {
      if (lanes.length === 0 || lanes.some(({ ended, waiting }) => ended && waiting.empty)) run.end();
    };
    for (const lane of lanes) {
      const onValue = (value: T): void => {
        lane.waiting.push(value);
        if (lanes.some(({ waiting }) => waiting.empty)) return;
        run.emit(lanes.map(({ waiting }) => waiting.shift() as T));
        endIfSpent();
      };
      run.follow(lane.input, onValue, () => {
        lane.ended = true;
        endIfSpent();
      });
    }
    endIfSpent();
  });
}

export function combineLatest<T>(inputs: Stream<T>[]): Stream<T[]> {
  return new Stream<T[]>(
    (run) => {
      const latest = new Array<T>(inputs.length);
      let missing = inputs.length;
      followAll(run, inputs, (value, index) => {
        if (!(index in latest)) missing--;
        latest[index] = value;
        if (missing === 0) run.emit([...latest]);
      });
    },
    { remember: true },
  );
}

export function combineChanges<T>(inputs: Stream<T>[]): Stream<Change<T[]>> {
  return new Stream<Change<T[]>>(
    (run) => {
      const latest = new Array<T | undefined>(inputs.length);
      followAll(run, inputs, (value, changed) => {
        latest[changed] = value;
        run.emit({ values: [...latest], changed });
      });
    },
    { remember: true },
  );
}

export function flatMap<T, U>(input: Stream<T>, expand: (value: T) => Stream<U>): Stream<U> {
  return derive([input], (run) => {
    let open = 1;
    const onEnd = (): void => void (--open === 0 && run.end());
    const onValue = (value: T): void => {
      open++;
      run.follow(expand(value), (inner) => run.emit(inner), onEnd);
    };
    run.follow(input, onValue, onEnd);
  });
}

export function switchMap<T, U>(input: Stream<T>, expand: (value: T) => Stream<U>): Stream<U> {
  return derive([input], (run) => {
    let inputEnded = false;
    let current: { leave?: () => void } | undefined;
    const onValue = (value: T): void => {
      current?.leave?.();
      const mine: typeof current = (current = {});
      mine.leave = run.follow(
        expand(value),
        (inner) => current === mine && run.emit(inner),
        () => {
          if (current === mine) current = undefined;
          if (inputEnded && !current) run.end();
        },
      );
      // An observer may have fed the input while this one was starting.
      if (current !== mine) mine.leave();
    };
    run.follow(input, onValue, () => {
      inputEnded = true;
      if (!current) run.end();
    });
  });
}
