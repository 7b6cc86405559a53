import { CancelledError } from '../task/errors.ts';
import { Run, type Start } from './run.ts';
import type { Completion, Subscription, Upstream } from './subscription.ts';
import type { SignalOptions, SignalState } from './types.ts';

interface StreamOptions extends SignalOptions {
  alreadyStarted?: boolean;
}

/**
 * The implementation of a signal. It starts a Run of the source for the first observer, shares the run with later
 * observers, and stops it when the last one unsubscribes.
 */
export class Stream<T> implements Upstream<T> {
  readonly remembers: boolean;
  readonly alreadyStarted: boolean;
  readonly #start: Start<T>;
  #repeatable: boolean;
  #run: Run<T> | undefined;
  #completion: Completion | undefined;
  #paused = false;

  constructor(
    start: Start<T>,
    { remember = false, repeatable = true, alreadyStarted = false }: StreamOptions = {},
  ) {
    this.alreadyStarted = alreadyStarted;
    this.#start = start;
    this.remembers = remember;
    this.#repeatable = repeatable;
  }

  get state(): SignalState {
    if (this.#completion?.failed)
      return this.#completion.error instanceof CancelledError ? 'cancelled' : 'failed';
    if (this.#completion) return 'ended';
    if (this.#run) return this.#run.flowing ? 'running' : 'paused';
    return this.#paused ? 'paused' : 'idle';
  }

  get #finished(): Completion | undefined {
    return this.#repeatable ? undefined : this.#completion;
  }

  add(subscription: Subscription<T>): void {
    if (this.#finished) return subscription.finish(this.#finished);
    const run = this.#run && !(this.#run.stopped && this.#repeatable) ? this.#run : this.#newRun();
    run.subscriptions = [...run.subscriptions, subscription];
    run.replayTo(subscription);
    this.updatePaused();
  }

  remove(subscription: Subscription<T>, cancelling: boolean): void {
    const run = this.#run;
    if (!run) return;
    run.subscriptions = run.subscriptions.filter((other) => other !== subscription);
    if (run.subscriptions.length > 0) return this.updatePaused();
    this.#run = undefined;
    run.stop(cancelling);
  }

  /** The source runs for as long as one observer is not paused. */
  updatePaused(): void {
    this.#run?.setPaused(this.#paused || !this.#run.subscriptions.some(({ receiving }) => receiving));
  }

  setPaused(paused: boolean): void {
    this.#paused = paused;
    this.updatePaused();
  }

  cancel(): void {
    if (this.#completion) return;
    const run = this.#run;
    const completion: Completion = { failed: true, error: new CancelledError('The signal was cancelled') };
    this.#run = undefined;
    this.#repeatable = false;
    this.#completion = completion;
    run?.stop(true);
    for (const subscription of run?.subscriptions ?? []) subscription.finish(completion);
  }

  #newRun(): Run<T> {
    const run: Run<T> = new Run(this.#start, this.remembers, (completion) => {
      if (this.#run === run || (!this.#run && !this.#completion)) {
        this.#run = undefined;
        this.#completion = completion;
      }
      for (const subscription of run.subscriptions) subscription.finish(completion);
    });
    this.#completion = undefined;
    this.#run = run;
    return run;
  }
}

/** An operator's stream. It replays its latest value to new observers if any of its `inputs` does. */
export function derive<T>(inputs: readonly { remembers: boolean }[], start: Start<T>): Stream<T> {
  return new Stream(start, { remember: inputs.some(({ remembers }) => remembers) });
}
