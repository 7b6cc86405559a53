import { Task } from '../../../../src-shared/task/index.ts';
import type { SpeedLimit } from '../../network/speed-limit.ts';

/** Each report becomes a write to the database. */
const REPORT_INTERVAL_MS = 1000;

/**
 * Paces and counts what one torrent sends to peers. The library's own throttle would also hold back the requests
 * that share a connection with the blocks, and so slow the download.
 */
export class Uploads {
  readonly #limit: SpeedLimit;
  readonly #report: (bytes: number) => void;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #wait: Task<void> | undefined;
  #unreportedBytes = 0;
  #reportedAt = 0;

  constructor(limit: SpeedLimit, report: (bytes: number) => void) {
    this.#limit = limit;
    this.#report = report;
  }

  /** Resolves when a block may be sent. Blocks take turns. */
  async admit(bytes: number): Promise<void> {
    this.#lastTurn = this.#lastTurn.then(() => this.#reserve(bytes));
    await this.#lastTurn;
    this.#unreportedBytes += bytes;
  }

  reportIfDue(): void {
    if (performance.now() - this.#reportedAt >= REPORT_INTERVAL_MS) this.#flush();
  }

  /** The blocks that are still waiting reject. */
  close(): void {
    this.#wait?.cancel();
    this.#flush();
  }

  /** Reserves a little at a time, so that a change of limit applies at once. */
  async #reserve(bytes: number): Promise<void> {
    let remaining = bytes;
    while (remaining > 0) {
      const now = performance.now();
      const batch = Math.min(remaining, this.#limit.batchBytes(now));
      const waitMs = this.#limit.reserve(batch, now);
      remaining -= batch;
      this.#wait = waitMs > 0 ? Task.delay(waitMs) : undefined;
      await this.#wait;
    }
  }

  #flush(): void {
    if (this.#unreportedBytes > 0) this.#report(this.#unreportedBytes);
    this.#unreportedBytes = 0;
    this.#reportedAt = performance.now();
  }
}
