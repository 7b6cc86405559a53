// The two ways out of a stream: a listener, and a task.
import { callGuarded } from '../task/errors.ts';
import { Task } from '../task/task.ts';
import type { Stream } from './stream.ts';
import { Subscription } from './subscription.ts';

export function subscribe<T>(stream: Stream<T>, listener: (value: T) => void): () => void {
  const subscription = new Subscription(stream, {
    value: (value) => callGuarded(listener, value),
    end: () => undefined,
    // A listener cannot hear of a failure, so it is a rejection that nobody handles.
    fail: (error) => void Task.reject(error),
  });
  subscription.open();
  return () => subscription.close();
}

/** A task that observes `stream`. Without a listener, the values are its progress. */
export function toTask<T>(stream: Stream<T>, listener?: (value: T) => void, paused = false): Task<void, T> {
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
