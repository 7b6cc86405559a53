import { Task } from '../task/task.ts';
import type { Controls } from '../task/types.ts';
import { type Ending, type Observer, Subscription, type Upstream } from './subscription.ts';

export type Start<T> = (run: Run<T>, controls: Controls) => unknown;

const NOTHING = Symbol('nothing');

/** Signals start one another directly. At about twice this depth the stack would overflow, half-way through. */
const MOST_NESTED_STARTS = 200;
let nestedStarts = 0;

/** One run of a source, from its first observer to its last. The source's work is a task. */
export class Run<T> {
  /** Replaced, never changed, so that it can be walked while observers come and go. */
  subscriptions: readonly Subscription<T>[] = [];
  /** Neither paused nor over: what is emitted now is delivered. */
  flowing = false;
  over = false;
  /** It stopped for a `cancel()`, here or downstream, and not for a mere release. */
  cancelled = false;
  readonly #task: Task<never>;
  readonly #inputs = new Set<Pick<Subscription<never>, 'close' | 'setPaused'>>();
  readonly #remembers: boolean;
  readonly #onEnding: (ending: Ending) => void;
  #latest: T | typeof NOTHING = NOTHING;
  #soleListener: ((value: T) => void) | undefined;
  #delivering = false;
  #backlog: (() => void)[] | undefined;

  constructor(start: Start<T>, remembers: boolean, onEnding: (ending: Ending) => void) {
    this.#remembers = remembers;
    this.#onEnding = onEnding;
    this.#task = new Task((controls) => this.#start(start, controls), { paused: true });
    this.#task.watch({ rejected: (error) => this.fail(error) });
  }

  /** The usual case, one observer that is ready, is written out here: it decides the speed of every operator. */
  emit(value: T): void {
    const listener = this.#soleListener;
    if (listener === undefined || this.#delivering === true) return this.#emitWithCare(value);
    const { subscriptions } = this;
    this.#delivering = true;
    if (this.#remembers === true) this.#latest = value;
    try {
      listener(value);
    } catch (error) {
      subscriptions[0]?.threw(error);
    }
    if (this.#backlog !== undefined) this.#drain();
    this.#delivering = false;
  }

  /**
   * `emit` for an operator that answers its one input, which already takes turns. It is a copy on purpose:
   * engines do not inline a function into itself, and sharing the code halves the speed of `map`.
   */
  relay(value: T): void {
    const listener = this.#soleListener;
    if (listener === undefined || this.#delivering === true) return this.#emitWithCare(value);
    const { subscriptions } = this;
    if (this.#remembers === true) this.#latest = value;
    try {
      listener(value);
    } catch (error) {
      subscriptions[0]?.threw(error);
    }
  }

  end(): void {
    this.#conclude({ failed: false });
  }

  endWith(value: T): void {
    this.emit(value);
    this.end();
  }

  fail(error: unknown): void {
    this.#conclude({ failed: true, error });
  }

  /** Observes `input` for as long as this run lasts, and pauses with it. Returns a function that stops. */
  follow<In>(input: Upstream<In>, value: (value: In) => void, end = (): void => this.end()): () => void {
    const leave = (): void => {
      this.#inputs.delete(subscription);
      subscription.close();
    };
    const observer: Observer<In> = {
      value,
      end() {
        leave();
        end();
      },
      fail: (error) => this.fail(error),
    };
    const subscription = new Subscription(input, observer);
    this.#inputs.add(subscription);
    subscription.receiving = this.flowing || input.underWay;
    subscription.open();
    if (this.over) leave();
    else if (!this.flowing) subscription.setPaused(true);
    return leave;
  }

  replayTo(subscription: Subscription<T>): void {
    if (this.#latest === NOTHING) return;
    const latest = this.#latest;
    if (this.#delivering) subscription.deliver(latest);
    else this.#inTurn(() => subscription.deliver(latest));
  }

  /** The first resume starts the source. */
  setPaused(paused: boolean): void {
    if (this.over) return;
    this.#soleListener =
      !paused && this.subscriptions.length === 1 ? this.subscriptions[0]?.onValue : undefined;
    if (this.flowing === !paused) return;
    this.flowing = !paused;
    if (paused) this.#task.pause();
    else this.#task.resume();
    for (const input of [...this.#inputs]) input.setPaused(!this.flowing);
  }

  stop(cancelled: boolean): void {
    if (this.over) return;
    this.over = true;
    this.#soleListener = undefined;
    this.flowing = false;
    this.cancelled = cancelled;
    for (const input of this.#inputs) input.close(cancelled);
    this.#inputs.clear();
    this.#task.cancel();
  }

  #start(start: Start<T>, controls: Controls): void {
    try {
      if (++nestedStarts > MOST_NESTED_STARTS)
        throw new RangeError(`Signals can be nested at most ${MOST_NESTED_STARTS} deep`);
      const returned = start(this, controls);
      if (returned instanceof Promise) returned.catch((error: unknown) => this.fail(error));
    } catch (error) {
      this.fail(error);
    } finally {
      nestedStarts--;
    }
  }

  #emitWithCare(value: T): void {
    if (this.flowing) this.#inTurn(() => this.#deliver(value));
    // A value that is dropped for a pause is still the current one for an observer that joins.
    else if (this.#remembers && !this.over) this.#latest = value;
  }

  #deliver(value: T): void {
    if (this.#remembers) this.#latest = value;
    for (const subscription of this.subscriptions) subscription.deliver(value);
  }

  #conclude(ending: Ending): void {
    if (this.over) return;
    this.stop(false);
    this.#inTurn(() => this.#onEnding(ending));
  }

  /** What an observer sets off waits until the others have had the value, so that all see one order. */
  #inTurn(action: () => void): void {
    if (this.#delivering) return void (this.#backlog ??= []).push(action);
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
