import { setImmediate } from 'node:timers/promises';
import { Task } from '../../../src-shared/task/index.ts';

/** Under load, commits start this far apart, so that the changes between them share one transaction and one sync. */
const MIN_INTERVAL_MS = 50;
/** This many commits in quick succession count as load. A single download makes fewer, and so is never delayed. */
const COMMITS_BEFORE_THROTTLING = 4;
/** How long a change that nobody waits for may stay only in memory. */
const BACKGROUND_DELAY_MS = 100;
/** The delay before a commit that failed, as on a full disk, is retried. */
const RETRY_DELAY_MS = 5000;

/** Runs one `commit` at a time. All callers that ask for a commit before the next one starts share that one. */
export class GroupCommit {
  readonly #commit: () => Promise<void>;
  /** The commit that was requested but has not started, which new callers join. */
  #next: Promise<void> | null = null;
  /** Resolves when every commit requested so far has ended. Never rejects. */
  #last = Promise.resolve();
  #lastStartedAt = -Infinity;
  #commitsInSuccession = 0;
  #backgroundTimer: Task<void> | null = null;
  #throttleDelay: Task<void> | null = null;
  #closed = false;

  constructor(commit: () => Promise<void>) {
    this.#commit = commit;
  }

  /** Resolves once a commit that began after this call has ended. */
  now(): Promise<void> {
    if (this.#next) return this.#next;
    this.#next = this.#last.then(() => this.#runNext());
    this.#last = this.#next.catch(() => this.soon(RETRY_DELAY_MS));
    return this.#next;
  }

  /** Schedules a commit that nobody waits for, unless one is already scheduled. */
  soon(delayMs = BACKGROUND_DELAY_MS): void {
    if (this.#next || this.#closed) return;
    this.#backgroundTimer ??= Task.delay(delayMs).then(() => {
      void this.now();
    });
  }

  /** Call when the load is over: a delayed commit starts at once, and the next few are not delayed. */
  stopThrottling(): void {
    this.#commitsInSuccession = 0;
    this.#throttleDelay?.cancel();
  }

  /** Runs a last commit. Never rejects. */
  async close(): Promise<void> {
    this.#closed = true;
    this.stopThrottling();
    void this.now();
    await this.#last;
  }

  async #runNext(): Promise<void> {
    const remainingMs = this.#lastStartedAt + MIN_INTERVAL_MS - performance.now();
    this.#commitsInSuccession = remainingMs > 0 ? this.#commitsInSuccession + 1 : 0;
    const isThrottled = this.#commitsInSuccession >= COMMITS_BEFORE_THROTTLING && !this.#closed;
    this.#throttleDelay = isThrottled ? Task.delay(remainingMs) : null;
    // Without a delay, callers in this turn of the event loop still join. A cancelled delay is not an error.
    await Promise.allSettled([this.#throttleDelay ?? setImmediate()]);

    this.#backgroundTimer?.cancel();
    this.#backgroundTimer = null;
    this.#next = null;
    this.#lastStartedAt = performance.now();
    await this.#commit();
  }
}
