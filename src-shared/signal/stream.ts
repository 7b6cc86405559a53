import { CancelledError } from '../task/errors.ts';
import { Run, type Start } from './run.ts';
import type { Ending, Subscription, Upstream } from './subscription.ts';
import type { SignalOptions, SignalState } from './types.ts';

interface StreamOptions extends SignalOptions {
  underWay?: boolean;
}

/** What stands behind a signal: it starts a run for the first observer, shares it, and stops it after the last. */
export class Stream<T> implements Upstream<T> {
  readonly remembers: boolean;
  readonly underWay: boolean;
  readonly #start: Start<T>;
  #repeatable: boolean;
  #run: Run<T> | undefined;
  #ending: Ending | undefined;
  #paused = false;

  constructor(
    start: Start<T>,
    { remember = false, repeatable = true, underWay = false }: StreamOptions = {},
  ) {
    this.underWay = underWay;
    this.#start = start;
    this.remembers = remember;
    this.#repeatable = repeatable;
  }

  get state(): SignalState {
    if (this.#ending?.failed) return this.#ending.error instanceof CancelledError ? 'cancelled' : 'failed';
    if (this.#ending) return 'ended';
    if (this.#run) return this.#run.flowing ? 'running' : 'paused';
    return this.#paused ? 'paused' : 'idle';
  }

  get #finished(): Ending | undefined {
    return this.#repeatable ? undefined : this.#ending;
  }

  add(subscription: Subscription<T>): void {
    if (this.#finished) return subscription.conclude(this.#finished);
    const run = this.#run && !(this.#run.over && this.#repeatable) ? this.#run : this.#newRun();
    run.subscriptions = [...run.subscriptions, subscription];
    run.replayTo(subscription);
    this.reconsider();
  }

  remove(subscription: Subscription<T>, cancelling: boolean): void {
    const run = this.#run;
    if (!run) return;
    run.subscriptions = run.subscriptions.filter((other) => other !== subscription);
    if (run.subscriptions.length > 0) return this.reconsider();
    this.#run = undefined;
    run.stop(cancelling);
  }

  /** The source runs for as long as one observer is not paused. */
  reconsider(): void {
    this.#run?.setPaused(this.#paused || !this.#run.subscriptions.some(({ receiving }) => receiving));
  }

  setPaused(paused: boolean): void {
    this.#paused = paused;
    this.reconsider();
  }

  cancel(): void {
    if (this.#ending) return;
    const run = this.#run;
    const ending: Ending = { failed: true, error: new CancelledError('The signal was cancelled') };
    this.#run = undefined;
    this.#repeatable = false;
    this.#ending = ending;
    run?.stop(true);
    for (const subscription of run?.subscriptions ?? []) subscription.conclude(ending);
  }

  #newRun(): Run<T> {
    const run: Run<T> = new Run(this.#start, this.remembers, (ending) => {
      if (this.#run === run || (!this.#run && !this.#ending)) {
        this.#run = undefined;
        this.#ending = ending;
      }
      for (const subscription of run.subscriptions) subscription.conclude(ending);
    });
    this.#ending = undefined;
    return (this.#run = run);
  }
}

/** A stream made from `inputs`. It stands for a current value if one of them does. */
export function derive<T>(inputs: readonly { remembers: boolean }[], start: Start<T>): Stream<T> {
  return new Stream(start, { remember: inputs.some(({ remembers }) => remembers) });
}
