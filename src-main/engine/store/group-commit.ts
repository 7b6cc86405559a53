import { setImmediate } from 'node:timers/promises';
import { Task } from '../../../src-shared/task/index.ts';

/** Under load, all that arrives within this time shares one transaction and one sync. */
const GAP_MS = 50;
/** So many commits in close succession are load. A single download makes fewer, and is not kept waiting. */
const COMMITS_BEFORE_GAP = 4;
/** How long a change that nobody waits for may stay in memory. */
const LAZY_MS = 100;
/** How often a commit that failed, as on a full disk, is tried again. */
const RETRY_MS = 5000;

/** Group commit: however many ask, `commit` runs once at a time and covers them all. */
export class GroupCommit {
  readonly #commit: () => Promise<void>;
  #next: Promise<void> | null = null;
  #last = Promise.resolve();
  #lastBegan = -Infinity;
  #inSuccession = 0;
  #timer: Task<void> | null = null;
  #gap: Task<void> | null = null;
  #closed = false;

  constructor(commit: () => Promise<void>) {
    this.#commit = commit;
  }

  /** Resolves once a commit that began after this call has ended. */
  now(): Promise<void> {
    if (this.#next) return this.#next;
    this.#next = this.#last.then(() => this.#round());
    this.#last = this.#next.catch(() => this.soon(RETRY_MS));
    return this.#next;
  }

  soon(ms = LAZY_MS): void {
    if (this.#next || this.#closed) return;
    this.#timer ??= Task.delay(ms).then(() => void this.now());
  }

  /** The load is over, so there is nothing more to gather. */
  hurry(): void {
    this.#inSuccession = 0;
    this.#gap?.cancel();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.hurry();
    void this.now();
    await this.#last;
  }

  async #round(): Promise<void> {
    const rest = this.#lastBegan + GAP_MS - performance.now();
    this.#inSuccession = rest > 0 ? this.#inSuccession + 1 : 0;
    this.#gap = this.#inSuccession >= COMMITS_BEFORE_GAP && !this.#closed ? Task.delay(rest) : null;
    // `hurry` ends the gap by cancelling it.
    await Promise.allSettled([this.#gap ?? setImmediate()]);
    this.#timer?.cancel();
    this.#timer = this.#next = null;
    this.#lastBegan = performance.now();
    await this.#commit();
  }
}
