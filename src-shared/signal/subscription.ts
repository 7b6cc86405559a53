export interface Observer<T> {
  value: (value: T) => void;
  /** Gets what `value` throws. Without it, that closes the subscription and goes to `fail`. */
  threw?: (error: unknown) => void;
  end: () => void;
  fail: (error: unknown) => void;
}

export type Ending = { failed: false } | { failed: true; error: unknown };

/** What a subscription needs of the stream that it observes. */
export interface Upstream<T> {
  /** Its work began before it was observed, so even a paused or finished run must take charge of it. */
  readonly underWay: boolean;
  add(subscription: Subscription<T>): void;
  remove(subscription: Subscription<T>, cancelling: boolean): void;
  reconsider(): void;
}

/** One observer's tie to a stream. While paused it gets no values, and its start and its end wait. */
export class Subscription<T> {
  /** Open, and not paused. */
  receiving = true;
  readonly onValue: (value: T) => void;
  readonly #observer: Observer<T>;
  readonly #upstream: Upstream<T>;
  #closed = false;
  #parked: (() => void) | undefined;

  constructor(upstream: Upstream<T>, observer: Observer<T>) {
    this.#upstream = upstream;
    this.#observer = observer;
    this.onValue = observer.value;
  }

  /** Apart from the constructor, so that a value which arrives at once can already close it. */
  open(): void {
    this.#whenReceiving(() => this.#upstream.add(this));
  }

  close(cancelling = false): void {
    if (this.#closed) return;
    this.#closed = true;
    this.receiving = false;
    this.#parked = undefined;
    this.#upstream.remove(this, cancelling);
  }

  setPaused(paused: boolean): void {
    if (this.#closed) return;
    this.receiving = !paused;
    this.#upstream.reconsider();
    const parked = this.#parked;
    this.#parked = undefined;
    if (parked) this.#whenReceiving(parked);
  }

  deliver(value: T): void {
    if (!this.receiving) return;
    try {
      this.onValue(value);
    } catch (error) {
      this.threw(error);
    }
  }

  threw(error: unknown): void {
    if (this.#observer.threw) return this.#observer.threw(error);
    this.close();
    this.#observer.fail(error);
  }

  conclude(ending: Ending): void {
    this.#whenReceiving(() => {
      this.close();
      if (ending.failed) this.#observer.fail(ending.error);
      else this.#observer.end();
    });
  }

  #whenReceiving(action: () => void): void {
    if (this.receiving) action();
    else if (!this.#closed) this.#parked = action;
  }
}
