// Creates steps from values, functions and executors, and attaches child steps to a parent.
import { CancelledError } from './errors.ts';
import { suspend } from './pausing.ts';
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

/** The step's pause, resume and cancel handlers, created on first use. */
export function workOf(step: Step): Work {
  const extras = step.ensureExtras();
  extras.work ??= new Work((error) => abort(step, error));
  const { work } = extras;
  work.setPaused(step.paused);
  return work;
}

/**
 * The argument of an executor. It is a class because an object literal with a getter is slow to create. Its
 * functions are bound, so that executors can destructure them.
 */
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
    const settlers = settlersOf(step);
    this.resolve = settlers.resolve;
    this.reject = settlers.reject;
    this.progress = settlers.progress;
  }

  get signal(): AbortSignal {
    return this.#work.signal;
  }
}

/** Creates a step that runs `executor` at once or, if `paused`, on the first resume. */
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
    step.ensureExtras().deferred = start;
    suspend(step, 'own');
  } else start();
  return step;
}

/**
 * Makes `source` one of several steps that `parent` waits on. Pausing, resuming or cancelling the parent
 * propagates to the child, and the child is cancelled if the parent settles first. A handler that throws rejects
 * the parent.
 */
export function addChild(parent: Step, source: Step, onFulfilled: Handler, onRejected: Handler): Step {
  const finishWith = (handler: Handler) => (result: unknown) => {
    if (parent.outcome) return;
    parent.extras?.children?.delete(child);
    try {
      handler(result);
    } catch (error) {
      reject(parent, error);
    }
  };
  const child = chain(source, finishWith(onFulfilled), finishWith(onRejected));
  if (parent.outcome) abort(child, new CancelledError());
  else {
    const extras = parent.ensureExtras();
    extras.children ??= new Set();
    extras.children.add(child);
    if (parent.suspension) suspend(child, 'inherited');
  }
  return child;
}
