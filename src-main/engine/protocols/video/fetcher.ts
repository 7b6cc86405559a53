import { DownloadError, toFailure } from '../../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../../src-shared/contract/failure.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { decodePrefix } from '../../files/decoding.ts';
import { isOffline } from '../../network/network-errors.ts';
import { Throttle } from '../../network/throttle.ts';
import { awaitTask } from '../../transfer/await-task.ts';
import type { Job } from '../protocol.ts';
import type { Receiver, ResponseInfo, Source } from '../source.ts';
import { isTransient, retryDelayMs } from '../transient-errors.ts';
import { GrowingBuffer } from './growing-buffer.ts';
import type { Resource } from './playlist/film.ts';
import type { VideoProgress } from './progress.ts';

const OFFLINE_RETRY_MS = 700;
/** An address that has never responded is more likely to be wrong than down. */
const MAX_RETRIES_BEFORE_RESPONSE = 5;

/** The most bytes to accept, and the failure to report for more. */
interface SizeLimit {
  maxBytes: number;
  code: FailureCode;
}

interface Fetched {
  bytes: Buffer;
  info: ResponseInfo;
  /** Text that tells the file on the server from another version of it. */
  version: string;
}

export interface FetcherOptions {
  job: Pick<Job, 'settings'>;
  createSource(link: URL): Source;
  progress: VideoProgress;
  signal: AbortSignal;
}

const SEGMENT_LIMIT: SizeLimit = { maxBytes: limits.segmentBytes, code: 'bad-segment' };

/** Fetches playlists, keys and segments into memory, within the download's speed limits, and retries passing faults. */
export class Fetcher {
  readonly #options: FetcherOptions;
  readonly #throttle = new Throttle();
  #hasResponded = false;

  constructor(options: FetcherOptions) {
    this.#options = options;
  }

  async fetch(resource: Resource, limit = SEGMENT_LIMIT): Promise<Fetched> {
    const { job, progress, signal } = this.#options;
    for (let retries = 0; ;) {
      try {
        return await this.#fetchOnce(resource, limit);
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof DownloadError && isOffline(error, this.#hasResponded)) {
          progress.reportWait({ phase: 'offline' });
          await awaitTask(signal, Task.delay(OFFLINE_RETRY_MS));
          continue;
        }
        const maxRetries = Math.min(
          job.settings().retries,
          this.#hasResponded ? Infinity : MAX_RETRIES_BEFORE_RESPONSE,
        );
        if (!isTransient(error, this.#hasResponded) || retries >= maxRetries) throw error;
        const delayMs = retryDelayMs(error, retries, job.settings().retryWaitMs);
        retries++;
        progress.reportWait({
          phase: 'retrying',
          cause: toFailure(error),
          until: Date.now() + Math.round(delayMs),
        });
        await awaitTask(signal, Task.delay(delayMs));
      }
    }
  }

  /** A server may send less than it was asked for, so this asks for the rest until it has all. */
  async #fetchOnce({ url, range }: Resource, limit: SizeLimit): Promise<Fetched> {
    const { createSource, progress } = this.#options;
    const source = createSource(url);
    const { start, end } = range ?? { start: 0, end: Infinity };
    const body = new GrowingBuffer();
    let position = start;
    let firstVersion: string | undefined;
    const keep = (bytes: Uint8Array, responseEnd: number): void => {
      body.append(bytes, Math.min(responseEnd, end) - start);
      position += bytes.length;
      progress.countBytes(bytes.length);
    };

    progress.connections++;
    try {
      for (;;) {
        const from = position;
        const info = await this.#request(source, { start: from, end }, start + limit.maxBytes, keep);
        if (position - start >= limit.maxBytes)
          throw new DownloadError(limit.code, `it has ${limit.maxBytes} bytes or more`);
        const version = `${info.size} ${info.validators.etag ?? info.validators.modified}`;
        firstVersion ??= version;
        if (version !== firstVersion)
          throw new DownloadError('bad-response', 'the file changed between two requests');

        const isWhole = range ? position === end : !info.ranged || position >= (info.size ?? position);
        if (isWhole) {
          const { bytes } = body;
          return {
            bytes: info.encoding && !range ? decodePrefix(bytes, info.encoding) : bytes,
            info,
            version,
          };
        }
        if (position === from || position >= (info.size ?? Infinity))
          throw new DownloadError(limit.code, 'it is cut short');
      }
    } finally {
      progress.connections--;
      progress.forgetBytes(position - start);
    }
  }

  /** Makes one request, and passes on those of its bytes that lie in `range` and before `maxEnd`. */
  async #request(
    source: Source,
    range: { start: number; end: number },
    maxEnd: number,
    keep: (bytes: Uint8Array, responseEnd: number) => void,
  ): Promise<ResponseInfo> {
    const { job, signal } = this.#options;
    const { connectMs, silenceMs } = job.settings();
    const end = Math.min(range.end, maxEnd);
    signal.throwIfAborted();

    const request = new Task<ResponseInfo>(({ resolve, reject, onCancel }) => {
      let response: ResponseInfo;
      let offset = 0;
      const receiver: Receiver = {
        validate(info) {
          if (info.range.start > range.start)
            throw new DownloadError('bad-response', 'it sent another range');
        },
        begin: (info) => {
          this.#hasResponded = true;
          response = info;
          offset = info.range.start;
        },
        take: (bytes) => {
          this.#throttle.limits = job.settings().limits;
          let taken = 0;
          while (taken < bytes.length && offset < end) {
            const granted = this.#throttle.grant(
              Math.min(bytes.length - taken, end - offset),
              response.range.end - offset,
            );
            if (granted === 0) {
              fetching.pause();
              void this.#throttle.nextBatch().then(() => fetching.resume());
              return taken;
            }
            // A server that ignores the range starts before it.
            keep(
              bytes.subarray(taken + Math.max(0, range.start - offset), taken + granted),
              response.range.end,
            );
            taken += granted;
            offset += granted;
          }
          if (offset >= end && response.range.end > end) {
            resolve(response);
            fetching.cancel();
          }
          return taken;
        },
      };
      // Without `mayFallBack`, a request from the first byte has no Range header, like a player's.
      const mayFallBack = range.end !== Infinity;
      const fetching = source.fetch({ range, mayFallBack, connectMs, silenceMs }, receiver);
      fetching.watch({ fulfilled: () => resolve(response), rejected: reject });
      onCancel(() => fetching.cancel());
    });
    return awaitTask(signal, request);
  }

  close(): void {
    this.#throttle.stop();
  }
}
