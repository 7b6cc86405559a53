// Reads a `.torrent` file, or a range of a web seed's file, into memory.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { awaitTask } from '../../transfer/await-task.ts';
import type { Timeouts } from '../lister.ts';
import type { ResponseInfo, Source } from '../source.ts';

interface Fetched {
  bytes: Buffer;
  response: ResponseInfo;
}

/** Makes one request, and reads no further than `maxBytes`. */
function fetchOnce(source: Source, range: ByteRange, maxBytes: number, timeouts: Timeouts): Task<Fetched> {
  return new Task(({ resolve, reject, onCancel }) => {
    const chunks: Buffer[] = [];
    let length = 0;
    let response: ResponseInfo;
    const finish = (): void =>
      resolve({ bytes: Buffer.concat(chunks, Math.min(length, maxBytes)), response });
    const fetching = source.fetch(
      { range, mayFallBack: range.start === 0, connectMs: timeouts.connectMs, silenceMs: timeouts.silenceMs },
      {
        validate(info) {
          if (info.range.start !== range.start)
            throw new DownloadError('bad-response', 'the range was ignored');
        },
        begin: (info) => (response = info),
        take(bytes) {
          chunks.push(Buffer.from(bytes));
          length += bytes.length;
          if (length > maxBytes) {
            finish();
            fetching.cancel();
          }
          return bytes.length;
        },
      },
    );
    fetching.watch({ fulfilled: finish, rejected: reject });
    onCancel(() => fetching.cancel());
  });
}

/**
 * Reads `range` as far as the file goes, up to `maxBytes`. A server that limits the length of its ranges takes
 * several requests.
 */
export async function fetchBytes(
  source: Source,
  { start, end }: ByteRange,
  { maxBytes = end - start, signal, ...timeouts }: Timeouts & { maxBytes?: number; signal: AbortSignal },
): Promise<Fetched> {
  const parts: Buffer[] = [];
  let length = 0;
  for (;;) {
    const fetching = fetchOnce(source, { start: start + length, end }, maxBytes - length, timeouts);
    const { bytes, response } = await awaitTask(signal, fetching);
    parts.push(bytes);
    length += bytes.length;
    const hasMore = bytes.length > 0 && length < maxBytes && start + length < (response.size ?? 0);
    if (!hasMore) return { bytes: Buffer.concat(parts), response };
  }
}
