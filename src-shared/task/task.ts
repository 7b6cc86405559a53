import { combine, mapLimited, rules, shareByKey } from './combine.ts';
import { Controllable } from './controllable.ts';
import { CancelledError } from './errors.ts';
import { retry } from './retry.ts';
import { chain, reject } from './settling.ts';
import { execute, isThenable, settlersOf, toStep } from './starting.ts';
import { type Handler, Step, stepOf } from './step.ts';
import { atLeast, delay, idleTimeout, timeout } from './time.ts';
import type {
  Executor,
  HostAbortSignal,
  RetryOptions,
  Scheduler,
  Settlers,
  Tally,
  Results,
  Tasks,
  ValueIn,
  Values,
} from './types.ts';

/** What a handler may return: a value, a promise, or a task whose progress then comes out of the chain. */
type Next<T, P> = Task<T, P> | PromiseLike<T> | T;

export interface Resolvers<T, P = never> extends Settlers<T, P> {
  task: Task<T, P>;
}

/** The constructor also takes a ready step. Its type does not say so, since users have no steps. */
const wrap = <T, P>(step: Step): Task<T, P> => new Task(step as unknown as Executor<T, P>);

const asHandler = (value: unknown): Handler | undefined =>
  typeof value === 'function' ? (value as Handler) : undefined;

/** Calls `getResult`, after waiting for `effect` if that is a task or a promise. */
const after = (effect: unknown, getResult: () => unknown): unknown =>
  isThenable(effect) ? wrap(chain(toStep(effect), getResult)) : getResult();

/** A promise of a `T` that reports progress as `P`, and can be paused, resumed and cancelled. */
export class Task<out T, out P = never> extends Controllable<T, P> implements PromiseLike<T> {
  /** Runs `executor` at once or, if `paused`, when the task is first resumed. */
  constructor(executor: Executor<T, P>, options?: { paused?: boolean }) {
    super(
      executor instanceof Step ? executor : execute(executor as Executor<unknown, unknown>, options?.paused),
    );
  }

  static withResolvers<T, P = never>(): Resolvers<T, P> {
    const step = new Step();
    return { task: wrap(step), ...settlersOf(step) };
  }

  static resolve(): Task<void>;
  static resolve<T, P = never>(value: Next<T, P>): Task<T, P>;
  static resolve(value?: unknown): Task<unknown, unknown> {
    return value instanceof Task ? value : wrap(toStep(value));
  }

  static reject<T = never>(error: unknown): Task<T> {
    const step = new Step();
    reject(step, error);
    return wrap(step);
  }

  /** From a promise, or from a function whose signal is aborted when the task is cancelled. */
  static from<T, P = never>(
    source: Task<T, P> | PromiseLike<T> | ((signal: HostAbortSignal) => Next<T, P>),
  ): Task<T, P> {
    if (typeof source !== 'function') return Task.resolve(source);
    return new Task((context) => context.resolve(source(context.signal)));
  }

  /** Its clock stops while it is paused. To start work after a delay: `Task.delay(ms).then(start)`. */
  static delay(ms: number): Task<void> {
    return wrap(delay(ms));
  }

  /** Calls `start` with 1, 2, 3… until an attempt succeeds or the options say to give up. */
  static retry<T, P = never>(
    start: (attempt: number) => Next<T, P>,
    options: RetryOptions<NoInfer<P>>,
  ): Task<T, P> {
    return wrap(retry(start, options as RetryOptions<unknown>));
  }

  /** The first failure cancels the rest. */
  static all<List extends Tasks>(tasks: List): Task<Values<List>, Tally>;
  static all<T>(tasks: Iterable<T>): Task<Awaited<T>[], Tally>;
  static all(tasks: Iterable<unknown>): Task<unknown, Tally> {
    return wrap(combine(rules.all, tasks));
  }

  static allSettled<List extends Tasks>(tasks: List): Task<Results<List>, Tally>;
  static allSettled<T>(tasks: Iterable<T>): Task<PromiseSettledResult<Awaited<T>>[], Tally>;
  static allSettled(tasks: Iterable<unknown>): Task<unknown, Tally> {
    return wrap(combine(rules.allSettled, tasks));
  }

  /** The first success cancels the rest. If there is none, it rejects with an `AggregateError`. */
  static any<List extends Iterable<unknown>>(tasks: List): Task<ValueIn<List>, Tally> {
    return wrap(combine(rules.any, tasks));
  }

  /** The first to settle cancels the rest. */
  static race<List extends Iterable<unknown>>(tasks: List): Task<ValueIn<List>, Tally> {
    return wrap(combine(rules.race, tasks));
  }

  /** The values of those that succeed, maybe none, in the order given. */
  static some<List extends Iterable<unknown>>(tasks: List): Task<ValueIn<List>[], Tally> {
    return wrap(combine(rules.some, tasks));
  }

  /** Like `all`, but starts the tasks itself, at most `concurrency` at a time. */
  static map<Item, R>(
    items: Iterable<Item>,
    start: (item: Item, index: number) => R,
    { concurrency = Infinity }: { concurrency?: number } = {},
  ): Task<Awaited<R>[], Tally> {
    return wrap(mapLimited(items, start, concurrency));
  }

  /** Returns a `start` whose callers share one running task for each key. */
  static share<Key, T, P = never>(start: (key: Key) => Next<T, P>): (key: Key) => Task<T, P> {
    const join = shareByKey(start);
    return (key) => wrap(join(key));
  }

  then<A = T, B = never, PA = never, PB = never>(
    onFulfilled?: ((value: T) => Next<A, PA>) | null,
    onRejected?: ((error: unknown) => Next<B, PB>) | null,
  ): Task<A | B, P | PA | PB> {
    return wrap(chain(stepOf(this), asHandler(onFulfilled), asHandler(onRejected)));
  }

  catch<B = never, PB = never>(onRejected?: ((error: unknown) => Next<B, PB>) | null): Task<T | B, P | PB> {
    return this.then(undefined, onRejected);
  }

  /** Continues with either outcome, in the form that `allSettled` gives. */
  continueWith<A, PA = never>(handler: (result: PromiseSettledResult<T>) => Next<A, PA>): Task<A, P | PA> {
    return this.then(
      (value) => handler({ status: 'fulfilled', value }),
      (reason) => handler({ status: 'rejected', reason }),
    );
  }

  /** Runs after any outcome, a cancel from further down the chain included. */
  finally<PA = never>(cleanUp?: (() => Next<unknown, PA>) | null): Task<T, P | PA> {
    if (typeof cleanUp !== 'function') return this.then();
    const step: Step = chain(
      stepOf(this),
      (value) => after(cleanUp(), () => value),
      (error) => {
        const effect = cleanUp();
        // A task returned into a cancelled chain is cancelled too, so the clean-up's task is not returned.
        if (step.outcome) return;
        return after(effect, () => {
          throw error;
        });
      },
    );
    return wrap(step);
  }

  /** Runs `effect` on the value, waits for it, and passes the value on. */
  tap<R, PA = never>(effect: (value: T) => Next<R, PA>): Task<T, P | PA> {
    return this.then((value) => after(effect(value), () => value) as Next<T, PA>);
  }

  /** Replaces a failure's error. A cancellation passes unchanged. */
  mapError(convert: (error: unknown) => unknown): Task<T, P> {
    return this.catch((error) => {
      throw error instanceof CancelledError ? error : convert(error);
    });
  }

  /** Rejects with a `TimeoutError`, and cancels the work, after `ms` of running time. */
  timeout(ms: number): Task<T, P> {
    return wrap(timeout(stepOf(this), ms));
  }

  /** Rejects with a `TimeoutError`, and cancels the work, after `ms` of running time without progress. */
  idleTimeout(ms: number): Task<T, P> {
    return wrap(idleTimeout(stepOf(this), ms));
  }

  /** Delays the value or the failure until `ms` of running time have passed. */
  atLeast(ms: number): Task<T, P> {
    return wrap(atLeast(stepOf(this), ms));
  }

  /** Handlers further down the chain run through `scheduler`, not in a microtask. */
  scheduleOn(scheduler: Scheduler): Task<T, P> {
    const step = chain(stepOf(this));
    step.ensureExtras().scheduler = scheduler;
    return wrap(step);
  }
}
