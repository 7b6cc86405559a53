export interface Observer<T> {
  value: (value: T) => void;
  /** Gets what `value` throws. Without it, that closes the subscription and goes to `fail`. */
  onListenerError?: (error: unknown) => void;
  end: () => void;
  fail: (error: unknown) => void;
}

export type Completion = { failed: false } | { failed: true; error: unknown };

/** What a subscription needs of the stream that it observes. */
export interface Upstream<T> {
  /**
   * The stream's work began before it was observed, so even a paused or stopped run must subscribe, in order to
   * pause or cancel that work.
   */
  readonly alreadyStarted: boolean;
  add(subscription: Subscription<T>): void;
  remove(subscription: Subscription<T>, cancelling: boolean): void;
  updatePaused(): void;
}

/** One observer's subscription to a stream. While paused it gets no values, and opening and ending are deferred. */
export class Subscription<T> {
  /** Open, and not paused. */
  receiving = true;
  readonly onValue: (value: T) => void;
  readonly #observer: Observer<T>;
  readonly #upstream: Upstream<T>;
  #closed = false;
  #deferred: (() => void) | undefined;

  constructor(upstream: Upstream<T>, observer: Observer<T>) {
    this.#upstream = upstream;
    this.#observer = observer;
    this.onValue = observer.value;
  }

  /**
   * Separate from the constructor, so that the observer of a synchronous first value can already close the
   * subscription.
   */
  open(): void {
    this.#whenReceiving(() => this.#upstream.add(this));
  }

  close(cancelling = false): void {
    if (this.#closed) return;
    this.#closed = true;
    this.receiving = false;
    this.#deferred = undefined;
    this.#upstream.remove(this, cancelling);
  }

  setPaused(paused: boolean): void {
    if (this.#closed) return;
    this.receiving = !paused;
    this.#upstream.updatePaused();
    const deferred = this.#deferred;
    this.#deferred = undefined;
    if (deferred) this.#whenReceiving(deferred);
  }

  deliver(value: T): void {
    if (!this.receiving) return;
    try {
      this.onValue(value);
    } catch (error) {
      this.onListenerError(error);
    }
  }

  onListenerError(error: unknown): void {
    if (this.#observer.onListenerError) return this.#observer.onListenerError(error);
    this.close();
    this.#observer.fail(error);
  }

  finish(completion: Completion): void {
    this.#whenReceiving(() => {
      this.close();
      if (completion.failed) this.#observer.fail(completion.error);
      else this.#observer.end();
    });
  }

  #whenReceiving(action: () => void): void {
    if (this.receiving) action();
    else if (!this.#closed) this.#deferred = action;
  }
}
