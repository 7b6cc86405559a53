import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import type { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { Validators } from '../protocols/protocol.ts';
import type { ResponseInfo, Source } from '../protocols/source.ts';

/** How long to wait after a refused connection before trying one more. Doubles with each refusal, to spare the server. */
const FIRST_BACKOFF_MS = 1000;
/** Keeps the wait short enough to notice when the server has room again. */
const MAX_BACKOFF_MS = 30_000;
/** Requests reach this far into neighbouring ranges, so that the bytes at each boundary arrive twice and are compared. */
const OVERLAP_BYTES = 1024;
/** Links that are good for only a few requests allow fewer than this. */
const PROVEN_RESPONSE_COUNT = 12;
/** The weight, from 0 to 1, of the newest response time in the moving average. Low, so that an outlier counts little. */
const RESPONSE_TIME_WEIGHT = 0.3;

function movingAverage(average: number | undefined, newest: number): number {
  return average === undefined ? newest : average + RESPONSE_TIME_WEIGHT * (newest - average);
}

/**
 * One of the links from which a download can fetch its file, the user's own link included, and what the download has
 * learnt about it. Times are on the clock of `performance.now()`.
 */
export class Mirror {
  readonly source: Source;
  /** The user's own link has rank 0. Where two mirrors send different bytes, the lower rank is trusted. */
  readonly rank: number;
  /** How many bytes the mirror has sent, including those that were downloaded already. */
  received = 0;
  /** When the mirror last sent bytes that were missing. */
  deliveredAt = -Infinity;
  /** The ETag and modification time that this mirror gave for the file version being downloaded. */
  validators: Validators | undefined;
  /** The reason why the mirror is no longer used. Undefined while it is in use. */
  dropped: DownloadError | undefined;
  /** The mirror sent bytes that failed a hash check, so it is never given another chance. */
  failedChecksum = false;
  /** The error of the latest refused connection in this attempt. */
  lastError: DownloadError | undefined;
  /** How far the latest failed connection of this attempt had got: to no socket, to its request, or to its response. */
  lastFailure: 'connecting' | 'requesting' | 'reading' | undefined;
  /** When the mirror last sent anything. */
  heardAt = -Infinity;
  /** The ranges of the part file that came from this mirror in this attempt. */
  contributed = new ByteRanges();
  /** Reduced for a mirror whose responses break off before they get past the overlap. */
  overlapBytes = OVERLAP_BYTES;
  /** The average time from a request to its response, including the time to connect. */
  responseMs: number | undefined;
  /** The average time from sending a request to its response, and the shortest. They differ by the time spent in queues. */
  roundTripMs: number | undefined;
  minRoundTripMs = Infinity;
  responseCount = 0;
  honoursRanges = false;
  /** The latest response shared its connection with other requests. */
  isMultiplexed = false;
  /** How many times in a row the mirror has refused an additional connection. */
  refusals = 0;
  /** How many connections the server seems to accept at once. */
  #observedLimit = Infinity;
  #refusedAt: number | undefined;
  /** Until this time, no connection beyond the observed limit is tried. */
  #backoffUntil = 0;
  /** Until this time, which the server set with Retry-After, no new connection is opened at all. */
  #retryAfterUntil = 0;

  constructor(source: Source, rank: number) {
    this.source = source;
    this.rank = rank;
  }

  /** Whether the mirror has refused a connection, and has not responded to any request made since. */
  get isRefusingConnections(): boolean {
    return this.#refusedAt !== undefined;
  }

  /** Whether the link has served so many requests that it can be relied on for more. */
  get isProven(): boolean {
    return this.responseCount >= PROVEN_RESPONSE_COUNT;
  }

  /** Whether the link itself seems to be used up or expired, so that closing a connection would not free a place. */
  get isSpent(): boolean {
    const code = this.lastError?.code;
    return this.isRefusingConnections && (code === 'not-found' || code === 'link-expired');
  }

  beginAttempt(): void {
    this.contributed = new ByteRanges();
    this.lastFailure = undefined;
    this.forgetRefusals();
  }

  forgetRefusals(): void {
    this.lastError = undefined;
    this.refusals = 0;
    this.#observedLimit = Infinity;
    this.#refusedAt = undefined;
    this.#backoffUntil = 0;
    this.#retryAfterUntil = 0;
  }

  /** How many connections the download may have to this mirror in all, given that `open` are open already. */
  allowedConnections(now: number, open: number): number {
    if (this.dropped) return 0;
    if (now < this.#retryAfterUntil) return open;
    if (now < this.#backoffUntil) return this.#observedLimit;
    // One more connection shows whether the limit still applies.
    return this.#observedLimit + 1;
  }

  /** `responding` counts the connections to this mirror that have a response, including the new one. */
  onResponse(requestedAt: number, now: number, responding: number, response: ResponseInfo): void {
    const { ranged: isRanged, roundTripMs } = response;
    this.heardAt = now;
    this.isMultiplexed = response.isMultiplexed ?? false;
    this.responseMs = movingAverage(this.responseMs, now - requestedAt);
    this.roundTripMs = movingAverage(this.roundTripMs, roundTripMs);
    this.minRoundTripMs = Math.min(this.minRoundTripMs, roundTripMs);
    this.responseCount++;
    this.honoursRanges ||= isRanged;
    if (requestedAt >= (this.#refusedAt ?? 0)) this.#refusedAt = undefined;
    if (!isRanged) {
      // A server that ignored one range may honour the next, but one additional request is enough to find out.
      this.#observedLimit = responding;
    } else if (responding > this.#observedLimit) {
      this.#observedLimit = Infinity;
      this.refusals = 0;
    }
  }

  /** Records a connection that failed without bringing new bytes. For a while, only `limit` connections are allowed. */
  onRefusal(error: DownloadError, now: number, limit: number): void {
    // Requests that were made together are refused together, and count as one refusal.
    if (now >= this.#backoffUntil) {
      this.#backoffUntil = now + Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** this.refusals);
      this.refusals++;
    }
    this.#observedLimit = limit;
    this.#refusedAt = now;
    if (error.retryAfterMs) this.#retryAfterUntil = Math.max(this.#retryAfterUntil, now + error.retryAfterMs);
    this.lastError = error;
  }
}
