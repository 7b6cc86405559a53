// Streams made from things that are not signals: callbacks, events, stores, iterables and tasks.
import { Task } from '../task/task.ts';
import type { Start } from './run.ts';
import { Stream } from './stream.ts';
import type { Emitter, EventSource, SignalOptions, Source, Store } from './types.ts';

export function fromSource<T>(source: Source<T>, options: SignalOptions = {}): Stream<T> {
  if (typeof source !== 'function') throw new TypeError('A signal needs a source function');
  return new Stream<T>(
    (run, controls) =>
      source({
        emit: (value) => run.emit(value),
        end: () => run.end(),
        fail: (error) => run.fail(error),
        onPause: controls.onPause,
        onResume: controls.onResume,
        onCancel: controls.onCancel,
        get signal() {
          return controls.signal;
        },
      }),
    { remember: options.remember ?? false, repeatable: options.repeatable ?? false },
  );
}

/** From anything that calls back: `listen` attaches a listener and returns what detaches it. */
export function fromListener<T>(
  listen: (emit: (value: T) => void) => () => void,
  remember = false,
): Stream<T> {
  return new Stream<T>((run, { onCancel }) => onCancel(listen((value) => run.emit(value))), { remember });
}

export function fromEmitter<Name, T>(emitter: Emitter<Name, T>, name: Name): Stream<T> {
  return fromListener<T>((emit) => {
    emitter.on(name, emit);
    return () => emitter.off(name, emit);
  });
}

export function fromEvent<E>(target: EventSource<E>, type: string): Stream<E> {
  return fromListener<E>((emit) => {
    target.addEventListener(type, emit);
    return () => target.removeEventListener(type, emit);
  });
}

export function fromStore<T>(store: Store<T>): Stream<T> {
  return fromListener<T>((emit) => {
    const subscription = store.subscribe(emit);
    return typeof subscription === 'function' ? subscription : () => subscription.unsubscribe();
  }, true);
}

export function fromIterable<T>(values: Iterable<T>): Stream<T> {
  return new Stream((run, { onResume, onCancel }) => {
    const iterator = values[Symbol.iterator]();
    let pumping = false;
    const pump = (): void => {
      if (pumping) return;
      pumping = true;
      while (run.flowing) {
        const next = iterator.next();
        if (next.done) run.end();
        else run.emit(next.value);
      }
      pumping = false;
    };
    onResume(pump);
    onCancel(() => iterator.return?.());
    pump();
  });
}

/**
 * A task's progress. The stream does not own the task: an explicit pause or cancel propagates to the task, but
 * unsubscribing leaves it running.
 */
export function fromProgress<P>(task: Task<unknown, P>): Stream<P> {
  return new Stream((run, { onPause, onResume, onCancel }) => {
    let pausedHere = false;
    const resume = (): void => {
      if (pausedHere) task.resume();
      pausedHere = false;
    };
    onPause(() => {
      pausedHere = task.state === 'running';
      task.pause();
    });
    onResume(resume);
    onCancel(
      task.watch({
        progress: (progress) => run.emit(progress),
        fulfilled: () => run.end(),
        rejected: (error) => run.fail(error),
      }),
    );
    onCancel(() => {
      if (run.cancelled) task.cancel();
      else resume();
    });
  });
}

/** The value of a task that was started for this stream, and is cancelled with it. */
export function fromResult<T>(result: PromiseLike<T>): Stream<T> {
  const start: Start<T> = (run, { onPause, onResume, onCancel }) => {
    const branch = Task.resolve(result).then(
      (value) => run.endWith(value),
      (error) => run.fail(error),
    );
    onPause(() => branch.pause());
    onResume(() => branch.resume());
    onCancel(() => branch.cancel());
  };
  return new Stream(start, { alreadyStarted: true });
}
