import { Task } from '../../../src-shared/task/index.ts';
import type { SpeedLimit } from './speed-limit.ts';

/**
 * Keeps all the connections of one download within its speed limits. It reserves one batch of bytes at a time, so
 * downloads that share a limit get equal parts of it, however many connections each has.
 */
export class Throttle {
  limits: readonly SpeedLimit[] = [];
  /** The bytes of the last batch that have not been granted yet. */
  #availableBytes = 0;
  /** Set while a batch is reserved but not yet due. */
  #batchTimer: Task<void> | undefined;
  /** Callbacks that wake the connections waiting for the next batch, in order of arrival. */
  readonly #waiters = new Set<() => void>();

  /** The lowest of the limits in bytes a second, or Infinity if there is none. */
  get rate(): number {
    let lowest = Infinity;
    for (const { rate } of this.limits) lowest = Math.min(lowest, rate ?? Infinity);
    return lowest;
  }

  /** How many of `bytes` may pass now. It reserves at most `bytesLeft`, so it never waits for unneeded bytes. */
  grant(bytes: number, bytesLeft: number): number {
    if (this.rate === Infinity) return bytes;
    if (this.#availableBytes === 0 && !this.#batchTimer) this.#reserveBatch(Math.max(bytes, bytesLeft));
    const granted = Math.min(bytes, this.#availableBytes);
    this.#availableBytes -= granted;
    return granted;
  }

  /** Call this after `grant` has returned 0. It resolves when the next batch is due, and `grant` is worth calling again. */
  nextBatch(): Task<void> {
    return new Task(({ resolve, onCancel }) => {
      this.#waiters.add(resolve);
      onCancel(() => this.#waiters.delete(resolve));
    });
  }

  stop(): void {
    this.#batchTimer?.cancel();
  }

  #reserveBatch(maxBytes: number): void {
    const now = performance.now();
    const bytes = Math.min(maxBytes, ...this.limits.map((limit) => limit.batchBytes(now)));
    const waitMs = Math.max(...this.limits.map((limit) => limit.reserve(bytes, now)));
    if (waitMs === 0) {
      this.#availableBytes = bytes;
      return;
    }
    this.#batchTimer = Task.delay(waitMs).then(() => {
      this.#availableBytes = bytes;
      this.#batchTimer = undefined;
      this.#wakeWaiters();
    });
  }

  /** The connection that wakes first may use the whole batch, so the order rotates by one each time. */
  #wakeWaiters(): void {
    const [first, ...others] = this.#waiters;
    this.#waiters.clear();
    for (const wake of others) wake();
    first?.();
  }
}
