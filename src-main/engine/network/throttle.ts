import { Task } from '../../../src-shared/task/index.ts';
import type { SpeedLimit } from './speed-limit.ts';

/** One download's turn at its speed limits. It books one instalment at a time, so downloads share evenly. */
export class Throttle {
  limits: readonly SpeedLimit[] = [];
  #credit = 0;
  #waiting: Task<void> | undefined;
  readonly #turns = new Set<() => void>();

  /** Bytes a second. */
  get rate(): number {
    let lowest = Infinity;
    for (const { rate } of this.limits) lowest = Math.min(lowest, rate ?? Infinity);
    return lowest;
  }

  /** How many of `bytes` may pass now. A download that has few `bytesLeft` books no more than those. */
  grant(bytes: number, bytesLeft: number): number {
    if (this.rate === Infinity) return bytes;
    if (this.#credit === 0 && !this.#waiting) this.#book(Math.max(bytes, bytesLeft));
    const granted = Math.min(bytes, this.#credit);
    this.#credit -= granted;
    return granted;
  }

  /** After a grant of nothing: resolves when it is this caller's turn to ask again. */
  nextTurn(): Task<void> {
    return new Task(({ resolve, onCancel }) => {
      this.#turns.add(resolve);
      onCancel(() => this.#turns.delete(resolve));
    });
  }

  stop(): void {
    this.#waiting?.cancel();
  }

  #book(mostBytes: number): void {
    const now = performance.now();
    const bytes = Math.min(mostBytes, ...this.limits.map((limit) => limit.instalment(now)));
    const waitMs = Math.max(...this.limits.map((limit) => limit.book(bytes, now)));
    if (waitMs === 0) return void (this.#credit = bytes);
    this.#waiting = Task.delay(waitMs).then(() => {
      [this.#credit, this.#waiting] = [bytes, undefined];
      // The first in line may use it all, so it goes to the back for the next instalment.
      const [first, ...others] = this.#turns;
      this.#turns.clear();
      for (const wake of first ? [...others, first] : []) wake();
    });
  }
}
