import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import type { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { Validators } from '../protocols/protocol.ts';
import type { Source } from '../protocols/source.ts';

const FIRST_REST_MS = 1000;
const LONGEST_REST_MS = 30_000;
/** Requests reach this far into their neighbours, so that every joint in the file is checked. */
const SEAM_BYTES = 1024;
/** The weight of the newest answer in the running average. */
const SMOOTHING = 0.3;

/** A source, and what this download has learnt of it. */
export class Mirror {
  readonly source: Source;
  /** The user's link is 0. Where two disagree, the lower rank is believed. */
  readonly rank: number;
  received = 0;
  deliveredAt = -Infinity;
  /** What it said of the edition being fetched. */
  validators: Validators | undefined;
  dropped: DownloadError | undefined;
  /** Its bytes failed a hash, so it stays dropped. */
  failedChecksum = false;
  lastError: DownloadError | undefined;
  /** The bytes that it gave in this attempt. */
  contributed = new ByteRanges();
  overlapBytes = SEAM_BYTES;
  /** From asking to being answered, a new connection's set-up included. */
  responseMs: number | undefined;
  responseCount = 0;
  honoursRanges = false;
  /** How often in a row it has refused one more connection. */
  refusals = 0;
  #ceiling = Infinity;
  #refusedAt: number | undefined;
  #restUntil = 0;
  #closedUntil = 0;

  constructor(source: Source, rank: number) {
    this.source = source;
    this.rank = rank;
  }

  /** It has answered no request that was made after its last refusal. */
  get isRefusingConnections(): boolean {
    return this.#refusedAt !== undefined;
  }

  beginAttempt(): void {
    this.contributed = new ByteRanges();
    this.lastError = this.#refusedAt = undefined;
    this.#ceiling = Infinity;
    this.#restUntil = this.#closedUntil = this.refusals = 0;
  }

  /** How many connections it will take, as far as is known. After a rest, one more is worth a try. */
  allowedConnections(now: number, open: number): number {
    if (this.dropped) return 0;
    if (now < this.#closedUntil) return open;
    return this.#ceiling + (now < this.#restUntil ? 0 : 1);
  }

  /** `open` counts the answered connections, this one included. */
  onResponse(requestedAt: number, now: number, open: number, ranged: boolean): void {
    const tookMs = now - requestedAt;
    this.responseMs =
      this.responseMs === undefined ? tookMs : this.responseMs + SMOOTHING * (tookMs - this.responseMs);
    this.responseCount++;
    this.honoursRanges ||= ranged;
    if (requestedAt >= (this.#refusedAt ?? 0)) this.#refusedAt = undefined;
    // One that ignored a range may honour the next, but a single request will show that.
    if (!ranged) this.#ceiling = open;
    else if (open > this.#ceiling) [this.#ceiling, this.refusals] = [Infinity, 0];
  }

  /** A connection brought nothing. The download makes do with the `remaining` ones for a while. */
  refused(error: DownloadError, now: number, remaining: number): void {
    // Requests that were made together are refused together, and count once.
    if (now >= this.#restUntil) {
      this.#restUntil = now + Math.min(LONGEST_REST_MS, FIRST_REST_MS * 2 ** this.refusals++);
    }
    this.#ceiling = remaining;
    this.#refusedAt = now;
    this.#closedUntil = Math.max(this.#closedUntil, error.retryAfterMs ? now + error.retryAfterMs : 0);
    this.lastError = error;
  }
}
