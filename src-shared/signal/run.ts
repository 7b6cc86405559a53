import { Task } from '../task/task.ts';
import type { Controls } from '../task/types.ts';
import { type Ending, type Observer, Subscription, type Upstream } from './subscription.ts';

export type Start<T> = (run: Run<T>, controls: Controls) => unknown;

const NOTHING = Symbol('nothing');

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
  #delivering = false;
  /** What was emitted from inside an observer. It waits its turn, so that all observers see one order. */
  #backlog: (() => void)[] | undefined;

  constructor(start: Start<T>, remembers: boolean, onEnding: (ending: Ending) => void) {
    this.#remembers = remembers;
    this.#onEnding = onEnding;
    this.#task = new Task((controls) => this.#start(start, controls), { paused: true });
    this.#task.watch({ rejected: (error) => this.fail(error) });
  }

  emit(value: T): void {
    if (!this.flowing) return this.#drop(value);
    if (this.#delivering) return this.#defer(value);
    this.#delivering = true;
    this.#deliver(value);
    if (this.#backlog) this.#drain();
    this.#delivering = false;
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
    if (this.over) return leave;
    this.#inputs.add(subscription);
    subscription.receiving = this.flowing;
    subscription.open();
    return leave;
  }

  replayTo(subscription: Subscription<T>): void {
    if (this.#latest === NOTHING) return;
    if (this.#delivering) return subscription.deliver(this.#latest);
    this.#delivering = true;
    subscription.deliver(this.#latest);
    this.#drain();
    this.#delivering = false;
  }

  /** The first resume starts the source. */
  setPaused(paused: boolean): void {
    if (this.over || this.flowing === !paused) return;
    this.flowing = !paused;
    if (paused) this.#task.pause();
    else this.#task.resume();
    for (const input of [...this.#inputs]) input.setPaused(!this.flowing);
  }

  stop(cancelled: boolean): void {
    if (this.over) return;
    this.over = true;
    this.flowing = false;
    this.cancelled = cancelled;
    for (const input of this.#inputs) input.close(cancelled);
    this.#inputs.clear();
    this.#task.cancel();
  }

  #start(start: Start<T>, controls: Controls): void {
    try {
      const returned = start(this, controls);
      if (returned instanceof Promise) returned.catch((error: unknown) => this.fail(error));
    } catch (error) {
      this.fail(error);
    }
  }

  #deliver(value: T): void {
    if (this.#remembers) this.#latest = value;
    const { subscriptions } = this;
    for (let index = 0; index < subscriptions.length; index++) subscriptions[index]?.deliver(value);
  }

  /** A value that came during a pause is still the current one for an observer that joins. */
  #drop(value: T): void {
    if (this.#remembers && !this.over) this.#latest = value;
  }

  #defer(value: T): void {
    (this.#backlog ??= []).push(() => this.#deliver(value));
  }

  #drain(): void {
    while (this.#backlog) {
      const backlog = this.#backlog;
      this.#backlog = undefined;
      for (const action of backlog) action();
    }
  }

  #conclude(ending: Ending): void {
    if (this.over) return;
    this.stop(false);
    if (this.#delivering) (this.#backlog ??= []).push(() => this.#onEnding(ending));
    else this.#onEnding(ending);
  }
}
