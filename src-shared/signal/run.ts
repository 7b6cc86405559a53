import { Task } from '../task/task.ts';
import type { Controls } from '../task/types.ts';
import { type Completion, type Observer, Subscription, type Upstream } from './subscription.ts';

export type Start<T> = (run: Run<T>, controls: Controls) => unknown;

const NOTHING = Symbol('nothing');

/**
 * A signal starts its inputs recursively. At about twice this depth the stack would overflow, leaving signals half
 * started.
 */
const MAX_NESTED_STARTS = 200;
let nestedStarts = 0;

/** One run of a source, from its first observer to its last. The source's work is a task. */
export class Run<T> {
  /** Copied on write, so that it can be iterated while observers are added and removed. */
  subscriptions: readonly Subscription<T>[] = [];
  /** Neither paused nor stopped, so a value that is emitted now is delivered. */
  flowing = false;
  stopped = false;
  /** The run was stopped by `cancel()`, here or downstream, and not just by its last observer unsubscribing. */
  cancelled = false;
  readonly #task: Task<never>;
  readonly #inputs = new Set<Pick<Subscription<never>, 'close' | 'setPaused'>>();
  readonly #remembers: boolean;
  readonly #onCompletion: (completion: Completion) => void;
  #latest: T | typeof NOTHING = NOTHING;
  /** Set while the run is flowing and has exactly one observer, which enables the fast path of `emit`. */
  #soleListener: ((value: T) => void) | undefined;
  #delivering = false;
  #backlog: (() => void)[] | undefined;

  constructor(start: Start<T>, remembers: boolean, onCompletion: (completion: Completion) => void) {
    this.#remembers = remembers;
    this.#onCompletion = onCompletion;
    this.#task = new Task((controls) => this.#start(start, controls), { paused: true });
    this.#task.watch({ rejected: (error) => this.fail(error) });
  }

  /**
   * Delivers a value. The usual case of one unpaused observer is inlined, because it sets the speed of every
   * operator.
   */
  emit(value: T): void {
    const listener = this.#soleListener;
    if (listener === undefined || this.#delivering === true) return this.#emitSlowPath(value);
    const { subscriptions } = this;
    this.#delivering = true;
    if (this.#remembers === true) this.#latest = value;
    try {
      listener(value);
    } catch (error) {
      subscriptions[0]?.onListenerError(error);
    }
    if (this.#backlog !== undefined) this.#drain();
    this.#delivering = false;
  }

  /**
   * `emit` for an operator that emits only in response to its single input, which already serialises deliveries.
   * The code is duplicated on purpose: JavaScript engines do not inline a function into itself, and sharing the
   * code halves the speed of `map`.
   */
  relay(value: T): void {
    const listener = this.#soleListener;
    if (listener === undefined || this.#delivering === true) return this.#emitSlowPath(value);
    const { subscriptions } = this;
    if (this.#remembers === true) this.#latest = value;
    try {
      listener(value);
    } catch (error) {
      subscriptions[0]?.onListenerError(error);
    }
  }

  end(): void {
    this.#finish({ failed: false });
  }

  endWith(value: T): void {
    this.emit(value);
    this.end();
  }

  fail(error: unknown): void {
    this.#finish({ failed: true, error });
  }

  /** Subscribes to `input` until this run stops, and pauses with the run. Returns a function that unsubscribes. */
  follow<In>(input: Upstream<In>, value: (value: In) => void, end = (): void => this.end()): () => void {
    const unsubscribe = (): void => {
      this.#inputs.delete(subscription);
      subscription.close();
    };
    const observer: Observer<In> = {
      value,
      end() {
        unsubscribe();
        end();
      },
      fail: (error) => this.fail(error),
    };
    const subscription = new Subscription(input, observer);
    this.#inputs.add(subscription);
    subscription.receiving = this.flowing || input.alreadyStarted;
    subscription.open();
    if (this.stopped) unsubscribe();
    else if (!this.flowing) subscription.setPaused(true);
    return unsubscribe;
  }

  /** Gives a new observer the remembered value, if there is one. */
  replayTo(subscription: Subscription<T>): void {
    if (this.#latest === NOTHING) return;
    const latest = this.#latest;
    if (this.#delivering) subscription.deliver(latest);
    else this.#runInOrder(() => subscription.deliver(latest));
  }

  /** The first resume starts the source. */
  setPaused(paused: boolean): void {
    if (this.stopped) return;
    this.#soleListener =
      !paused && this.subscriptions.length === 1 ? this.subscriptions[0]?.onValue : undefined;
    if (this.flowing === !paused) return;
    this.flowing = !paused;
    if (paused) this.#task.pause();
    else this.#task.resume();
    for (const input of [...this.#inputs]) input.setPaused(!this.flowing);
  }

  stop(cancelled: boolean): void {
    if (this.stopped) return;
    this.stopped = true;
    this.#soleListener = undefined;
    this.flowing = false;
    this.cancelled = cancelled;
    for (const input of this.#inputs) input.close(cancelled);
    this.#inputs.clear();
    this.#task.cancel();
  }

  #start(start: Start<T>, controls: Controls): void {
    try {
      nestedStarts++;
      if (nestedStarts > MAX_NESTED_STARTS)
        throw new RangeError(`Signals can be nested at most ${MAX_NESTED_STARTS} deep`);
      const returned = start(this, controls);
      if (returned instanceof Promise) returned.catch((error: unknown) => this.fail(error));
    } catch (error) {
      this.fail(error);
    } finally {
      nestedStarts--;
    }
  }

  #emitSlowPath(value: T): void {
    if (this.flowing) this.#runInOrder(() => this.#deliver(value));
    // A value that is dropped for a pause is still the current one for an observer that joins.
    else if (this.#remembers && !this.stopped) this.#latest = value;
  }

  #deliver(value: T): void {
    if (this.#remembers) this.#latest = value;
    for (const subscription of this.subscriptions) subscription.deliver(value);
  }

  #finish(completion: Completion): void {
    if (this.stopped) return;
    this.stop(false);
    this.#runInOrder(() => this.#onCompletion(completion));
  }

  /** Runs `action` after any delivery in progress, so that all observers see values in the same order. */
  #runInOrder(action: () => void): void {
    if (this.#delivering) {
      this.#backlog ??= [];
      this.#backlog.push(action);
      return;
    }
    this.#delivering = true;
    action();
    this.#drain();
    this.#delivering = false;
  }

  #drain(): void {
    while (this.#backlog) {
      const backlog = this.#backlog;
      this.#backlog = undefined;
      for (const action of backlog) action();
    }
  }
}
