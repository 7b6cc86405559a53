import { reportUncaught } from '../task/errors.ts';
import { Task } from '../task/task.ts';
import type { Stream } from './stream.ts';
import { Subscription } from './subscription.ts';
import type { SignalState } from './types.ts';

function subscribe<T>(stream: Stream<T>, listener: (value: T) => void): () => void {
  const subscription = new Subscription(stream, {
    value: listener,
    onListenerError: reportUncaught,
    end: () => undefined,
    // A plain listener has no error callback, so a failure is reported as an unhandled rejection.
    fail(error) {
      Task.reject(error);
    },
  });
  subscription.open();
  return () => subscription.close();
}

/** A task that observes `stream`. Without a listener, the values are its progress. */
function toTask<T>(stream: Stream<T>, listener?: (value: T) => void, paused = false): Task<void, T> {
  return new Task<void, T>(
    ({ progress, resolve, reject, onPause, onResume, onCancel }) => {
      const subscription = new Subscription(stream, {
        value: listener ?? progress,
        end: resolve,
        fail: reject,
      });
      onPause(() => subscription.setPaused(true));
      onResume(() => subscription.setPaused(false));
      onCancel(() => subscription.close());
      subscription.open();
    },
    { paused },
  );
}

/** The stream behind a signal. This is not a method, so that users of a signal cannot reach the stream. */
export let streamOf: <T>(observable: Observable<T>) => Stream<T>;

/** The base class of Signal, with the methods that create no new signal: observing, pause, resume and cancel. */
export class Observable<out T> {
  readonly #stream: Stream<unknown>;

  constructor(stream: Stream<unknown>) {
    this.#stream = stream;
  }

  static {
    streamOf = <U>(observable: Observable<U>) => observable.#stream as Stream<U>;
  }

  get state(): SignalState {
    return this.#stream.state;
  }

  /** Svelte's store contract. Returns a function that stops observing. */
  subscribe(listener: (value: T) => void): () => void {
    return subscribe(streamOf<T>(this), listener);
  }

  /** Observes at once. The task settles with the signal; pausing or cancelling it affects this observer. */
  forEach(listener: (value: T) => void): Task<void> {
    return toTask(streamOf<T>(this), listener) as Task<void>;
  }

  /** Observes as a task whose progress is the values. Start it paused to add a listener before the first. */
  toTask(options?: { paused?: boolean }): Task<void, T> {
    return toTask(streamOf<T>(this), undefined, options?.paused);
  }

  /** Assigns each value to `target[key]`. Returns a function that ends the binding. */
  bindTo<Key extends PropertyKey, Target extends { [K in Key]?: unknown }>(
    this: Observable<Target[Key]>,
    target: Target,
    key: Key,
  ): () => void {
    return this.subscribe((value) => {
      target[key] = value;
    });
  }

  pause(): void {
    this.#stream.setPaused(true);
  }

  resume(): void {
    this.#stream.setPaused(false);
  }

  /** Ends the signal permanently, for all observers, with a `CancelledError`. */
  cancel(): void {
    this.#stream.cancel();
  }
}
