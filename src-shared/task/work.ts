import { callGuarded } from './errors.ts';
import type { HostAbortSignal } from './types.ts';

type Handler = () => void;

/** The handlers and the abort signal through which running work hears of pause, resume and cancel. */
export class Work {
  readonly #fail: (error: unknown) => void;
  #onPause: Handler[] = [];
  #onResume: Handler[] = [];
  #onCancel: Handler[] = [];
  #controller: AbortController | undefined;
  #paused = false;
  /** What the handlers last heard. It lags behind `#paused` while one of them pauses or resumes. */
  #toldPaused = false;
  #telling = false;
  #over = false;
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
    if (this.#over) return;
    this.#onPause.push(handler);
    if (this.#toldPaused) this.#tell(handler);
  }

  onResume(handler: Handler): void {
    if (!this.#over) this.#onResume.push(handler);
  }

  onCancel(handler: Handler): void {
    if (this.#cancellation) callGuarded(handler);
    else if (!this.#over) this.#onCancel.push(handler);
  }

  /** Handlers hear pause and resume strictly in turn, even when one of them calls the other. */
  setPaused(paused: boolean): void {
    this.#paused = paused;
    if (this.#telling) return;
    this.#telling = true;
    while (this.#toldPaused !== this.#paused) {
      this.#toldPaused = this.#paused;
      for (const handler of [...(this.#paused ? this.#onPause : this.#onResume)]) this.#tell(handler);
    }
    this.#telling = false;
  }

  finish(): void {
    this.#over = true;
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

  #tell(handler: Handler): void {
    if (this.#over) return;
    try {
      handler();
    } catch (error) {
      this.#fail(error);
    }
  }
}
