// The ways in which a step gets its work.
import { CancelledError } from './errors.ts';
import { hold } from './pausing.ts';
import { reportProgress } from './progress.ts';
import { abort, chain, firstCallSettles, reject, resolve } from './settling.ts';
import { type Handler, isHandle, Step, stepOf } from './step.ts';
import type { Executor, Settlers, TaskContext } from './types.ts';
import { Work } from './work.ts';

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as { then?: unknown } | null | undefined)?.then === 'function';

export function toStep(value: unknown): Step {
  if (typeof value === 'object' && value !== null && isHandle(value)) return stepOf(value);
  const step = new Step();
  resolve(step, value);
  return step;
}

/** The step for what `start` returns or throws. */
export function attempt(start: () => unknown): Step {
  try {
    return toStep(start());
  } catch (error) {
    const step = new Step();
    reject(step, error);
    return step;
  }
}

export function settlersOf(step: Step): Settlers<unknown, unknown> {
  const settlers = firstCallSettles(step);
  return {
    resolve: settlers.resolve,
    reject: settlers.reject,
    progress: (progress) => reportProgress(step, progress),
  };
}

export function workOf(step: Step): Work {
  const work = (step.extend().work ??= new Work((error) => abort(step, error)));
  work.setPaused(step.paused);
  return work;
}

/** A class, because an object literal with a getter is slow to make. Its functions need no `this`. */
class Context implements TaskContext<unknown, unknown> {
  readonly #work: Work;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
  readonly progress: (progress: unknown) => void;
  readonly onPause = (handler: () => void): void => this.#work.onPause(handler);
  readonly onResume = (handler: () => void): void => this.#work.onResume(handler);
  readonly onCancel = (handler: () => void): void => this.#work.onCancel(handler);

  constructor(step: Step) {
    this.#work = workOf(step);
    ({ resolve: this.resolve, reject: this.reject, progress: this.progress } = settlersOf(step));
  }

  get signal(): AbortSignal {
    return this.#work.signal;
  }
}

export function execute(executor: Executor<unknown, unknown>, paused = false): Step {
  if (typeof executor !== 'function') throw new TypeError('A task needs an executor function');
  const step = new Step();
  const start = (): void => {
    const context = new Context(step);
    try {
      const returned = executor(context);
      // An async executor that throws would otherwise leave its task running for ever.
      if (returned instanceof Promise) returned.catch(context.reject);
    } catch (error) {
      context.reject(error);
    }
  };
  if (paused) {
    step.extend().parked = start;
    hold(step, 'own');
  } else start();
  return step;
}

/**
 * Has `owner` wait on `source`, among others. The owner's pause, resume and cancel reach it, and it is
 * cancelled if the owner settles first. A handler that throws rejects the owner.
 */
export function addChild(owner: Step, source: Step, onFulfilled: Handler, onRejected: Handler): Step {
  const finishWith = (handler: Handler) => (result: unknown) => {
    if (owner.outcome) return;
    owner.extras?.children?.delete(child);
    try {
      handler(result);
    } catch (error) {
      reject(owner, error);
    }
  };
  const child = chain(source, finishWith(onFulfilled), finishWith(onRejected));
  if (owner.outcome) abort(child, new CancelledError());
  else {
    (owner.extend().children ??= new Set()).add(child);
    if (owner.hold) hold(child, 'inherited');
  }
  return child;
}
