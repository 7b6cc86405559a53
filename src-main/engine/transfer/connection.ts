import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { PartialDownload } from './partial-download.ts';
import type { ConnectionUse, ConnectionRanges } from './planning/connection-use.ts';
import { MismatchError } from './errors.ts';
import type { RangeRequest, Receiver, ResponseInfo, Source } from '../protocols/source.ts';
import { SpeedMeter } from '../network/speed-meter.ts';
import type { Mirror } from './mirror.ts';
import type { Throttle } from '../network/throttle.ts';

/** Reading this much of an unneeded response keeps its socket reusable, which is cheaper than connecting again. */
const MAX_DRAIN_BYTES = 16 * 1024;
/** A response that has been silent for this long is closed instead, because its last bytes may never come. */
const DRAIN_TIMEOUT_MS = 50;

/** What a connection needs from the connection group that it belongs to. */
export interface ConnectionContext {
  partial: PartialDownload;
  throttle: Throttle;
  /** Whether bytes that arrive a second time are compared with the part file, rather than skipped. */
  checksOverlap: boolean;
  fetch(source: Source, request: RangeRequest, receiver: Receiver): Task<void, unknown>;
  /** Throws if the response is not the file, or not the version of it that is being downloaded. */
  validate(connection: Connection, response: ResponseInfo): void;
  /** Called once for the accepted response, before its first byte. */
  onResponse(connection: Connection, response: ResponseInfo): void;
  /** Whether the connection should go on reading, wait on standby or close. */
  connectionUseOf(connection: Connection): ConnectionUse;
}

/** A connection that is about to be opened. */
export interface Opening {
  mirror: Mirror;
  assigned: ByteRange;
  /** It asks for the same bytes as a silent connection, which stays open in case it goes on. */
  isBackup?: boolean;
}

let lastId = 0;

/**
 * One range request to one mirror. Bytes of the response that the part file lacks are written to it, and bytes that
 * it already has are compared with it. Times are on the clock of `performance.now()`.
 */
export class Connection implements ConnectionRanges {
  readonly id = ++lastId;
  readonly mirror: Mirror;
  readonly request: RangeRequest;
  readonly requestedAt = performance.now();
  readonly isBackup: boolean;
  /** The start of `assigned` when the connection was opened. */
  readonly firstAssignedByte: number;
  /**
   * Resolves with true if the response reached its end, and with false if the connection closed because it was no
   * longer needed. Rejects with a DownloadError or a MismatchError.
   */
  readonly task: Task<boolean>;
  /** Closes the connection and rejects `task`. */
  readonly fail: (error: unknown) => void;
  /** The bytes that this connection is responsible for. The planner moves the end as it shares out the work. */
  assigned: ByteRange;
  /** The bytes that the response has yet to deliver. Undefined until there is a response. */
  incoming: ByteRange | undefined;
  /** When the request was last written to a socket. Undefined while the source is still connecting. */
  sentAt: number | undefined;
  /** A response has been accepted. It may be held back for a moment before it begins. */
  isAnswered = false;
  response: ResponseInfo | undefined;
  respondedAt = Infinity;
  meter = new SpeedMeter(this.requestedAt);
  /** How many bytes this connection has written, not counting those that were downloaded already. */
  newBytes = 0;
  lastByteAt = this.requestedAt;
  /** When the disk, a speed limit or standby last slowed the connection. Such slowness is not the server's fault. */
  throttledAt = -Infinity;
  /** Paused but kept open, in case no other request can get the bytes that lie further on in this response. */
  isStandby = false;

  readonly #context: ConnectionContext;
  readonly #fetching: Task<void, unknown>;
  readonly #finish: (reachedEnd: boolean) => void;
  /** The comparison, disk write or speed limit that reading is paused for. */
  #waiting: Task<unknown> | undefined;
  /** The offset just after the last bytes that were compared and found equal. */
  #comparedUntil = 0;
  /** The offset just after the last bytes that this connection wrote. */
  #wroteUntil = -1;

  constructor(
    { mirror, assigned, isBackup = false }: Opening,
    request: RangeRequest,
    context: ConnectionContext,
  ) {
    this.mirror = mirror;
    this.assigned = assigned;
    this.isBackup = isBackup;
    this.firstAssignedByte = assigned.start;
    this.request = request;
    this.#context = context;
    const { task, resolve, reject } = Task.withResolvers<boolean>();
    this.task = task;
    this.#finish = resolve;
    this.fail = reject;
    const stop = (): void => {
      this.#fetching.cancel();
      this.#waiting?.cancel();
    };
    this.#fetching = context.fetch(mirror.source, request, {
      sent: () => {
        this.sentAt = performance.now();
      },
      validate: (response) => {
        this.sentAt ??= this.requestedAt;
        context.validate(this, response);
        this.isAnswered = true;
      },
      begin: (response) => this.#begin(response),
      take: (bytes) => this.#take(bytes),
    });
    this.#fetching.watch({ fulfilled: () => resolve(true), rejected: reject });
    task.watch({ fulfilled: stop, rejected: stop });
  }

  /** Whether the connection is waiting for a comparison, the disk or a speed limit, and must be left to finish that. */
  get isBusy(): boolean {
    return this.#waiting !== undefined;
  }

  /** Closes the connection, puts it on standby or resumes it, as `use` calls for. */
  applyUse(use: ConnectionUse): void {
    if (use === 'done' && !this.#isWorthDraining()) {
      this.#finish(false);
      return;
    }
    const shouldStandBy = use === 'standby';
    if (shouldStandBy === this.isStandby) return;
    this.isStandby = shouldStandBy;
    this.throttledAt = performance.now();
    if (shouldStandBy) this.#fetching.pause();
    else this.#fetching.resume();
  }

  #isWorthDraining(): boolean {
    const { incoming } = this;
    const isNearlyDone = incoming !== undefined && incoming.end - incoming.start <= MAX_DRAIN_BYTES;
    return isNearlyDone && performance.now() - this.lastByteAt < DRAIN_TIMEOUT_MS;
  }

  #begin(response: ResponseInfo): void {
    this.response = response;
    this.respondedAt = performance.now();
    this.lastByteAt = this.respondedAt;
    this.meter = new SpeedMeter(this.respondedAt);
    this.incoming = { ...response.range };
    this.#context.onResponse(this, response);
  }

  /** Returns how many of the bytes were consumed. The source offers the rest again when reading resumes. */
  #take(bytes: Uint8Array): number {
    const { partial } = this.#context;
    const incoming = this.incoming as ByteRange;
    this.lastByteAt = performance.now();
    this.mirror.heardAt = this.lastByteAt;
    let taken = 0;
    while (taken < bytes.length) {
      const consumed = this.#consume(incoming.start, bytes.subarray(taken));
      if (consumed === 0) return taken;
      taken += consumed;
      incoming.start += consumed;
      this.meter.bytes += consumed;
      this.mirror.received += consumed;
    }
    if (this.newBytes > 0 && partial.part.queue.isCongested) {
      this.#throttleUntil(Task.from(partial.part.queue.drained()));
    }
    return taken;
  }

  /**
   * Handles the leading bytes that are either all missing or all downloaded already. Returns how many were consumed,
   * or 0 if the connection has paused or closed.
   */
  #consume(position: number, bytes: Uint8Array): number {
    const { partial, throttle, checksOverlap } = this.#context;
    const { inside: isDownloaded, end: runEnd } = partial.downloaded.runAt(position);
    // Bytes that were compared while reading was paused are now offered again, and only need skipping.
    if (isDownloaded && position < this.#comparedUntil) {
      return Math.min(bytes.length, this.#comparedUntil - position);
    }

    const fileSize = partial.whole.end;
    if (position >= fileSize) {
      // The mirror's file is longer than the version that is being downloaded.
      this.fail(new MismatchError());
      return 0;
    }

    // The overlap that follows this connection's own bytes is always read, so that it gets compared.
    const isAtOverlap = isDownloaded && position === this.#wroteUntil;
    const isAssigned = !isDownloaded && position < this.assigned.end;
    if (!isAtOverlap && !isAssigned) {
      this.applyUse(this.#context.connectionUseOf(this));
      if (this.#fetching.state !== 'running') return 0;
    }

    const available = Math.min(bytes.length, runEnd - position, fileSize - position);
    const granted = throttle.grant(available, fileSize - partial.downloaded.bytes);
    if (granted === 0) {
      this.#throttleUntil(throttle.nextBatch());
      return 0;
    }

    const chunk = bytes.subarray(0, granted);
    if (isDownloaded && checksOverlap) {
      this.#pauseToCompare(position, chunk);
      return 0;
    }
    if (!isDownloaded) this.#write(position, chunk);
    return granted;
  }

  #write(position: number, bytes: Uint8Array): void {
    this.#context.partial.write(position, bytes);
    this.#wroteUntil = position + bytes.length;
    this.newBytes += bytes.length;
    this.mirror.deliveredAt = this.lastByteAt;
    this.mirror.contributed.add({ start: position, end: this.#wroteUntil });
  }

  #pauseToCompare(position: number, bytes: Uint8Array): void {
    const end = position + bytes.length;
    const comparing = this.#context.partial.matchesPartFile(position, bytes).then((isEqual) => {
      if (!isEqual) throw new MismatchError(position);
      this.#comparedUntil = end;
    });
    this.#pauseUntil(Task.from(comparing));
  }

  #throttleUntil(ready: Task<unknown>): void {
    const markThrottled = (): void => {
      this.throttledAt = performance.now();
    };
    markThrottled();
    this.#pauseUntil(ready.then(markThrottled));
  }

  #pauseUntil(ready: Task<unknown>): void {
    this.#fetching.pause();
    this.#waiting = ready;
    const resume = (): void => {
      this.#waiting = undefined;
      // The pause must not count as silence from the server.
      this.lastByteAt = performance.now();
      this.#fetching.resume();
    };
    ready.watch({ fulfilled: resume, rejected: this.fail });
  }
}
