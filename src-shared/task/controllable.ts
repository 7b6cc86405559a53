import { callGuarded, CancelledError } from './errors.ts';
import { pause, resume } from './pausing.ts';
import { abort, markHandled } from './settling.ts';
import { Handle, stepOf } from './step.ts';
import type { TaskState, TaskWatcher } from './types.ts';

/** The base class of Task, with the methods that create no new task: state, watching, pause, resume and cancel. */
export class Controllable<out T, out P> extends Handle {
  get state(): TaskState {
    const { outcome, paused } = stepOf(this);
    return outcome ?? (paused ? 'paused' : 'running');
  }

  get value(): T | undefined {
    const { outcome, result } = stepOf(this);
    return outcome === 'fulfilled' ? (result as T) : undefined;
  }

  get error(): unknown {
    const { outcome, result } = stepOf(this);
    return outcome === 'fulfilled' ? undefined : result;
  }

  get progress(): P | undefined {
    return stepOf(this).progress?.latest as P | undefined;
  }

  /** The listener is called synchronously, for each later report. */
  onProgress(listener: (now: P, before: P | undefined) => void): this {
    stepOf(this).watch({ progress: listener as (now: unknown, before: unknown) => void });
    return this;
  }

  /**
   * Observes the task. Unlike `then`, a watcher does not keep shared work running. Returns a function that stops
   * watching.
   */
  watch({ progress, fulfilled, rejected }: TaskWatcher<T, P>): () => void {
    const step = stepOf(this);
    const settled = (): void => {
      if (step.outcome === 'fulfilled') fulfilled?.(step.result as T);
      else rejected?.(step.result);
    };
    if (rejected) markHandled(step);
    if (step.outcome) callGuarded(settled);
    const listener = progress as TaskWatcher<unknown, unknown>['progress'];
    return step.watch({ progress: listener, settled, handlesRejection: rejected !== undefined });
  }

  /** Pauses the step of the chain that is running, unless a branch that is not paused also waits for that step. */
  pause(): void {
    pause(stepOf(this));
  }

  resume(): void {
    resume(stepOf(this));
  }

  /** Rejects at once with a `CancelledError`, and cancels the work that no other branch waits for. */
  cancel(): void {
    const step = stepOf(this);
    if (!step.outcome) abort(step, new CancelledError());
  }
}
