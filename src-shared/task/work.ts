import { callGuarded } from './errors.ts';
import type { HostAbortSignal } from './types.ts';

type Handler = () => void;

/** The handlers and the abort signal that notify a task's running work of pause, resume and cancel. */
export class Work {
  readonly #fail: (error: unknown) => void;
  #onPause: Handler[] = [];
  #onResume: Handler[] = [];
  #onCancel: Handler[] = [];
  #controller: AbortController | undefined;
  #paused = false;
  /**
   * The state that the handlers were last notified of. It lags behind `#paused` while a handler itself pauses or
   * resumes the task.
   */
  #notifiedPaused = false;
  #notifying = false;
  #finished = false;
  #cancellation: { reason: unknown } | undefined;

  /** `fail` gets what a pause or resume handler throws. */
  constructor(fail: (error: unknown) => void) {
    this.#fail = fail;
  }

  get signal(): HostAbortSignal {
    this.#controller ??= new AbortController();
    if (this.#cancellation) this.#controller.abort(this.#cancellation.reason);
    return this.#controller.signal;
  }

  onPause(handler: Handler): void {
    if (this.#finished) return;
    this.#onPause.push(handler);
    if (this.#notifiedPaused) this.#callHandler(handler);
  }

  onResume(handler: Handler): void {
    if (!this.#finished) this.#onResume.push(handler);
  }

  onCancel(handler: Handler): void {
    if (this.#cancellation) callGuarded(handler);
    else if (!this.#finished) this.#onCancel.push(handler);
  }

  /** Pause and resume handlers strictly alternate, even when a handler itself pauses or resumes the task. */
  setPaused(paused: boolean): void {
    this.#paused = paused;
    if (this.#notifying) return;
    this.#notifying = true;
    while (this.#notifiedPaused !== this.#paused) {
      this.#notifiedPaused = this.#paused;
      for (const handler of [...(this.#paused ? this.#onPause : this.#onResume)]) this.#callHandler(handler);
    }
    this.#notifying = false;
  }

  finish(): void {
    this.#finished = true;
    this.#onPause = [];
    this.#onResume = [];
    this.#onCancel = [];
  }

  cancel(reason: unknown): void {
    const handlers = this.#onCancel;
    this.finish();
    this.#cancellation = { reason };
    this.#controller?.abort(reason);
    for (const handler of handlers) callGuarded(handler);
  }

  #callHandler(handler: Handler): void {
    if (this.#finished) return;
    try {
      handler();
    } catch (error) {
      this.#fail(error);
    }
  }
}
