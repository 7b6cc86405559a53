// Operators with several inputs.
import { Fifo } from './fifo.ts';
import type { Run } from './run.ts';
import { derive, Stream } from './stream.ts';
import type { Change } from './types.ts';

/** Subscribes to every input, and ends the run when all of them have ended. */
function followAll<T, U>(run: Run<U>, inputs: Stream<T>[], onValue: (value: T, index: number) => void): void {
  let open = inputs.length;
  if (open === 0) run.end();
  inputs.forEach((input, index) =>
    run.follow(
      input,
      (value) => onValue(value, index),
      () => {
        open--;
        if (open === 0) run.end();
      },
    ),
  );
}

export function merge<T>(inputs: Stream<T>[]): Stream<T> {
  return derive(inputs, (run) => followAll(run, inputs, (value) => run.emit(value)));
}

export function concat<T>(inputs: Stream<T>[]): Stream<T> {
  return derive(inputs, (run) => {
    let index = 0;
    let pendingCalls = 0;
    // An input that ends synchronously calls `next` re-entrantly. That call is only counted, and the outer loop
    // handles it, so the stack does not grow.
    const next = (): void => {
      pendingCalls++;
      if (pendingCalls > 1) return;
      for (; pendingCalls > 0; pendingCalls--) {
        const input = inputs[index];
        index++;
        if (input) run.follow(input, (value) => run.emit(value), next);
        else run.end();
      }
    };
    next();
  });
}

export function zip<T>(inputs: Stream<T>[]): Stream<T[]> {
  return derive(inputs, (run) => {
    const queues = inputs.map((input) => ({ input, waiting: new Fifo<T>(), ended: false }));
    const endIfExhausted = (): void => {
      if (queues.length === 0 || queues.some(({ ended, waiting }) => ended && waiting.empty)) run.end();
    };
    for (const queue of queues) {
      const onValue = (value: T): void => {
        queue.waiting.push(value);
        if (queues.some(({ waiting }) => waiting.empty)) return;
        run.emit(queues.map(({ waiting }) => waiting.shift() as T));
        endIfExhausted();
      };
      run.follow(queue.input, onValue, () => {
        queue.ended = true;
        endIfExhausted();
      });
    }
    endIfExhausted();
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
    const onEnd = (): void => {
      open--;
      if (open === 0) run.end();
    };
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
    let current: { unsubscribe?: () => void } | undefined;
    const onValue = (value: T): void => {
      current?.unsubscribe?.();
      const active: typeof current = {};
      current = active;
      active.unsubscribe = run.follow(
        expand(value),
        (inner) => {
          if (current === active) run.emit(inner);
        },
        () => {
          if (current === active) current = undefined;
          if (inputEnded && !current) run.end();
        },
      );
      // An observer may have made the input emit again while this inner stream was starting.
      if (current !== active) active.unsubscribe();
    };
    run.follow(input, onValue, () => {
      inputEnded = true;
      if (!current) run.end();
    });
  });
}
