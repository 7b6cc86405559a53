import { Signal, type SignalContext } from '../../../src-shared/signal/index.ts';

/** A source that the test emits from, and that logs the control calls it receives. */
export function manualSource<T = number>() {
  const log: string[] = [];
  let context: SignalContext<T> | undefined;
  const signal = new Signal<T>((given) => {
    context = given;
    log.push('start');
    given.onPause(() => log.push('pause'));
    given.onResume(() => log.push('resume'));
    given.onCancel(() => log.push('stop'));
  });
  return {
    signal,
    log,
    emit: (value: T) => context?.emit(value),
    end: () => context?.end(),
    fail: (error: unknown) => context?.fail(error),
  };
}

export function collect<T>(signal: Signal<T>) {
  const values: T[] = [];
  return { values, task: signal.forEach((value) => values.push(value)) };
}
