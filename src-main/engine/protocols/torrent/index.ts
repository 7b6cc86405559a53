// The protocol of a torrent: its files are fetched in pieces from peers and web seeds, and saved as one file or folder.
import { toFailure, type DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { restartOnResume } from '../../transfer/restart-on-resume.ts';
import type { Job, Progress, Protocol, SavedFile } from '../protocol.ts';
import type { SourceFactory } from '../source.ts';
import { isTransient } from '../transient-errors.ts';
import { TorrentDownload } from './torrent-download.ts';

const BACKOFF = { firstMs: 500, maxMs: 10_000, jitter: 0.2 };

/** Retries after a transient failure to fetch the `.torrent` file, or after a fault in the worker. */
function withRetries(
  job: Job,
  download: TorrentDownload,
  attempt: () => Task<SavedFile, Progress>,
  publish: (progress: Progress) => void,
): Task<SavedFile, Progress> {
  let maxReceived = 0;
  return Task.retry(attempt, {
    limit: job.settings().retries,
    backoff: BACKOFF,
    delayFor: (error) => (error as DownloadError).retryAfterMs || job.settings().retryWaitMs,
    when: (error) => isTransient(error, false),
    resetOnProgress({ received }) {
      const hasGrown = received > maxReceived;
      maxReceived = Math.max(maxReceived, received);
      return hasGrown;
    },
    onRetry({ error, delayMs }) {
      const cause = toFailure(error);
      job.store.log({ what: 'retrying', failure: cause });
      publish(download.progress({ phase: 'retrying', cause, until: Date.now() + Math.round(delayMs) }));
    },
  }).onProgress(publish);
}

/** `sourceFactory` must handle the download's own link, unless that is a magnet link, and HTTP for web seeds. */
export function torrentProtocol(sourceFactory: SourceFactory): Protocol {
  return (access, job, services) => {
    const download = new TorrentDownload(access, job, services, sourceFactory);
    let idle: Promise<void> = Promise.resolve();
    // An attempt that was cancelled may still be saving its checkpoint, so the next waits for it.
    const attempt = (): Task<SavedFile, Progress> =>
      new Task(({ resolve, reject, progress, signal }) => {
        idle = idle.then(() => download.attempt(signal, progress)).then(resolve, reject);
      });

    const task = restartOnResume((publish) => withRetries(job, download, attempt, publish));
    return { task, stopped: () => idle, inspect: () => download.inspect() };
  };
}
