// Whether a host that was answering has gone away. Its downloads wait for it together.
import { Task } from '../../../src-shared/task/index.ts';

/** One of the waiting downloads tries the host this often, so that all go on within a second of its return. */
const PROBE_INTERVAL_MS = 700;

export class HostOutage {
  #hasAnswered = false;
  #startedAt: number | undefined;
  /** The function that ends each download's wait, oldest first. */
  readonly #waiting = new Set<() => void>();
  #probeTimer: Task<void> | undefined;

  /** Ends the outage, if there is one. */
  recordAnswer(): void {
    this.#hasAnswered = true;
    this.#startedAt = undefined;
    for (const resume of [...this.#waiting]) resume();
  }

  /**
   * Records that the host could not be reached, and returns for how long it has been away. A host that has never
   * answered may be mistyped, and counts as away for ever.
   */
  recordFailure(): number {
    if (!this.#hasAnswered) return Infinity;
    this.#startedAt ??= performance.now();
    return performance.now() - this.#startedAt;
  }

  /** Resolves when the host has answered another download, when it is the caller's turn to try it, or after `maxMs`. */
  wait(maxMs: number): Task<void> {
    return new Task(({ resolve, onCancel }) => {
      const leave = (): void => {
        deadline.cancel();
        this.#waiting.delete(resume);
        this.#scheduleProbe();
      };
      const resume = (): void => {
        leave();
        resolve();
      };
      const deadline = Task.delay(maxMs).then(resume);
      onCancel(leave);
      this.#waiting.add(resume);
      this.#scheduleProbe();
    });
  }

  /** Keeps the timer running for as long as a download waits. */
  #scheduleProbe(): void {
    if (this.#waiting.size === 0) {
      this.#probeTimer?.cancel();
      this.#probeTimer = undefined;
      return;
    }
    this.#probeTimer ??= Task.delay(PROBE_INTERVAL_MS).then(() => {
      this.#probeTimer = undefined;
      const [resumeOldest] = this.#waiting;
      resumeOldest?.();
    });
  }
}
