// Fetches samples (small ranges of the remote file) and compares them with the downloaded bytes, to detect a changed file.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { Task, TimeoutError } from '../../../../src-shared/task/index.ts';
import type { ByteRanges } from '../../../../src-shared/byte-ranges.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { PartialDownload } from '../partial-download.ts';
import type { DownloadSettings } from '../../protocols/protocol.ts';
import { isTransient } from '../../protocols/transient-errors.ts';
import { MismatchError } from '../errors.ts';
import type { ResponseInfo, Source } from '../../protocols/source.ts';

/** The samples in one check, and the size of each. Both are small, because each sample costs a request. */
const MAX_SAMPLES = 8;
const SAMPLE_BYTES = 2048;
/** If a response starts further than this before the sample, reading up to the sample costs too much. */
const MAX_SKIPPED_BYTES = MAX_SAMPLES * SAMPLE_BYTES;
/** A server with a connection limit may leave concurrent requests waiting, so they are abandoned after this long. */
export const CONCURRENT_SAMPLE_TIMEOUT_MS = 5000;
/** A refused sample is retried briefly, because a server may go on counting a connection just after it has closed. */
export const RETRY_POLICY = { limit: 3, backoff: { firstMs: 100, maxMs: 1000 } };

/** Where samples come from, and what they are compared with. */
export interface SampleContext {
  source: Source;
  partial: PartialDownload;
  settings: DownloadSettings;
  /** Throws if a response is not the expected version of the file. */
  validate(response: ResponseInfo): void;
  /** Samples that were fetched earlier and need no request, by start offset. */
  prefetched?: Map<number, Buffer> | undefined;
}

/** The settings for sampling a server that takes about `responseMs` to answer, which may be longer than the timeout. */
export function sampleSettings(settings: DownloadSettings, responseMs = 0): DownloadSettings {
  return { ...settings, silenceMs: settings.silenceMs + 2 * responseMs };
}

/** Spreads samples evenly over `downloaded`. They include its first and last bytes, where versions differ most often. */
export function sampleRanges(downloaded: ByteRanges, maxSamples = MAX_SAMPLES): ByteRange[] {
  const samplesByStart = new Map<number, ByteRange>();
  const count = Math.min(maxSamples, Math.ceil(downloaded.bytes / SAMPLE_BYTES));
  for (let index = 0; index < count; index++) {
    // The offset counts downloaded bytes only, so walk the ranges to find the one that it falls in.
    let offset = Math.floor((index * (downloaded.bytes - 1)) / Math.max(1, count - 1));
    for (const range of downloaded) {
      const length = range.end - range.start;
      if (offset < length) {
        const sample = sampleWithin(range, range.start + offset);
        samplesByStart.set(sample.start, sample);
        break;
      }
      offset -= length;
    }
  }
  return [...samplesByStart.values()];
}

/** The sample at `position`, moved back or shortened to fit inside `range`. */
function sampleWithin(range: ByteRange, position: number): ByteRange {
  const start = Math.max(range.start, Math.min(position, range.end - SAMPLE_BYTES));
  return { start, end: Math.min(range.end, start + SAMPLE_BYTES) };
}

/** Resolves with the bytes of `range`, from its start. They are fewer, or none, if the source sends another range. */
export function fetchSample(
  range: ByteRange,
  { source, settings, validate }: Omit<SampleContext, 'partial'>,
): Task<Buffer> {
  return new Task<Buffer>(({ resolve, reject, onCancel }) => {
    const sample = Buffer.allocUnsafe(range.end - range.start);
    // The offset in the file of the response's next byte.
    let position = 0;
    let filled = 0;
    const finish = (): void => {
      resolve(sample.subarray(0, filled));
      fetching.cancel();
    };
    const fetching = source.fetch(
      { range, mayFallBack: false, connectMs: settings.connectMs, silenceMs: settings.silenceMs },
      {
        validate,
        begin(response) {
          position = response.range.start;
          if (position > range.start || range.start - position > MAX_SKIPPED_BYTES) finish();
        },
        take(bytes) {
          const wanted = bytes.subarray(Math.max(0, range.start - position), range.end - position);
          sample.set(wanted, filled);
          filled += wanted.length;
          position += bytes.length;
          // A response that ends exactly with the sample is left to end by itself, so that its socket can be reused.
          if (position > range.end) finish();
          return bytes.length;
        },
      },
    );
    fetching.watch({ fulfilled: finish, rejected: reject });
    onCancel(() => fetching.cancel());
  });
}

/** Rejects with a MismatchError if the source has different bytes, and with a DownloadError if the request fails. */
function compareSample(range: ByteRange, context: SampleContext): Task<void> {
  const { partial, prefetched } = context;
  return Task.resolve(prefetched?.get(range.start) ?? fetchSample(range, context)).then(async (bytes) => {
    const wasDiscardedMeanwhile = partial.downloaded.firstGap(range.start) < range.end;
    if (wasDiscardedMeanwhile) return;
    const matches = await partial.matchesPartFile(range.start, bytes);
    if (!matches) throw new MismatchError(range.start);
  });
}

/** Compares the samples in parallel. Resolves with the ranges whose requests failed or timed out. */
export function compareConcurrently(ranges: ByteRange[], context: SampleContext): Task<ByteRange[], unknown> {
  const compare = (range: ByteRange): Task<ByteRange[]> =>
    compareSample(range, context)
      .timeout(CONCURRENT_SAMPLE_TIMEOUT_MS)
      .then(
        () => [],
        (error) =>
          error instanceof DownloadError || error instanceof TimeoutError ? [range] : Task.reject(error),
      );
  const concurrency = Math.min(context.settings.connections, context.source.connectionLimit());
  return Task.map(ranges, compare, { concurrency }).then((undelivered) => undelivered.flat());
}

/**
 * Compares the samples one at a time, for a server that is slow or accepts only one connection.
 * Rejects with the error of a sample that still fails after its retries.
 */
export function compareSequentially(ranges: ByteRange[], context: SampleContext): Task<unknown, unknown> {
  const compare = (range: ByteRange): Task<void> =>
    Task.retry(() => compareSample(range, context), {
      ...RETRY_POLICY,
      when: (error) => isTransient(error, true) && !error.retryAfterMs,
    });
  return Task.map(ranges, compare, { concurrency: 1 });
}
