// Compares what a source has now with bytes that are held.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { Task, TimeoutError } from '../../../../src-shared/task/index.ts';
import type { ByteRanges } from '../../../../src-shared/byte-ranges.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { PartialDownload } from '../partial-download.ts';
import type { DownloadSettings } from '../../protocols/protocol.ts';
import { MismatchError, isTransient } from '../errors.ts';
import type { ResponseInfo, Source } from '../../protocols/source.ts';

const SAMPLES = 8;
const SAMPLE_BYTES = 2048;
const PATIENCE_MS = 5000;
/** A server may go on counting a connection for a moment after it has closed. */
const WHILE_REFUSED = { limit: 3, backoff: { firstMs: 100, maxMs: 1000 } };

/** Evenly spread over `held`, with its first and last bytes among them, where editions differ most often. */
export function sampleRanges(downloaded: ByteRanges): ByteRange[] {
  const samples = new Map<number, ByteRange>();
  const count = Math.min(SAMPLES, Math.ceil(downloaded.bytes / SAMPLE_BYTES));
  for (let index = 0; index < count; index++) {
    let skipped = Math.floor((index * (downloaded.bytes - 1)) / Math.max(1, count - 1));
    for (const { start, end } of downloaded) {
      const first = Math.max(start, Math.min(start + skipped, end - SAMPLE_BYTES));
      if (skipped >= 0 && skipped < end - start)
        samples.set(first, { start: first, end: Math.min(end, first + SAMPLE_BYTES) });
      skipped -= end - start;
    }
  }
  return [...samples.values()];
}

/** Resolves with as much of `range` as the source gave, from its start. */
export function fetchSample(range: ByteRange, { source, settings, validate }: Sampling): Task<Buffer> {
  return new Task<Buffer>(({ resolve, reject, onCancel }) => {
    const sample = Buffer.allocUnsafe(range.end - range.start);
    let [position, filled] = [0, 0];
    const end = (): void => {
      resolve(sample.subarray(0, filled));
      fetching.cancel();
    };
    const fetching = source.fetch(
      { range, mayFallBack: false, connectMs: settings.connectMs, silenceMs: settings.silenceMs },
      {
        validate,
        begin(response) {
          position = response.range.start;
          if (position > range.start || range.start - position > SAMPLES * SAMPLE_BYTES) end();
        },
        take(bytes) {
          const wanted = bytes.subarray(Math.max(0, range.start - position), range.end - position);
          sample.set(wanted, filled);
          filled += wanted.length;
          position += bytes.length;
          if (position > range.end) end();
          return bytes.length;
        },
      },
    );
    fetching.watch({ fulfilled: end, rejected: reject });
    onCancel(() => fetching.cancel());
  });
}

export interface Sampling {
  source: Source;
  partial: PartialDownload;
  settings: DownloadSettings;
  validate(response: ResponseInfo): void;
  /** Samples that need no request, by their start. */
  fetched?: Map<number, Buffer> | undefined;
}

/** Rejects with a Disagreement if the source has other bytes, and with a DownloadError if it does not say. */
function compareSample(range: ByteRange, sampling: Sampling): Task<void> {
  const { partial, fetched } = sampling;
  return Task.resolve(fetched?.get(range.start) ?? fetchSample(range, sampling)).then(async (bytes) => {
    const isStillHeld = partial.downloaded.firstGap(range.start) >= range.end;
    if (isStillHeld && !(await partial.matchesReceived(range.start, bytes)))
      throw new MismatchError(range.start);
  });
}

/** Asks for all at once, and resolves with those that were refused or slow to come. */
export function compareAtOnce(ranges: ByteRange[], sampling: Sampling): Task<ByteRange[], unknown> {
  const compare = (range: ByteRange): Task<ByteRange[]> =>
    compareSample(range, sampling)
      .timeout(PATIENCE_MS)
      .then(
        () => [],
        (error) =>
          error instanceof DownloadError || error instanceof TimeoutError ? [range] : Task.reject(error),
      );
  const concurrency = Math.min(sampling.settings.connections, sampling.source.connectionLimit());
  return Task.map(ranges, compare, { concurrency }).then((unanswered) => unanswered.flat());
}

/** For a server that is slow, or takes one connection. Rejects with the error of a sample that it keeps refusing. */
export function compareInTurn(ranges: ByteRange[], sampling: Sampling): Task<unknown, unknown> {
  const compare = (range: ByteRange): Task<void> =>
    Task.retry(() => compareSample(range, sampling), {
      ...WHILE_REFUSED,
      when: (error) => isTransient(error, true) && !error.retryAfterMs,
    });
  return Task.map(ranges, compare, { concurrency: 1 });
}
