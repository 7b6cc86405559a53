import type { Activity } from '../../../src-shared/contract/download.ts';
import { CancelledError, Task } from '../../../src-shared/task/index.ts';
import { DownloadError, toFailure } from '../../../src-shared/contract/download-error.ts';
import type { FolderNames } from '../files/folder-names.ts';
import { Attempts } from './attempts.ts';
import type { Job, Progress, SavedFile, DownloadHandle } from '../protocols/protocol.ts';
import { ProgressReporter } from './progress-reporter.ts';
import { isTransient, RefetchError, RestartError } from './errors.ts';
import type { Source } from '../protocols/source.ts';

const BACKOFF = { firstMs: 500, maxMs: 10_000, jitter: 0.2 };
const OFFLINE_POLL_MS = 2000;
/** An address at which nothing has ever answered is more likely wrong than down. */
const MOST_BLIND_RETRIES = 5;

export interface TransferDependencies {
  names: FolderNames;
  /** Whether the error comes from this machine being off the network. */
  isOffline(error: DownloadError, hasEverResponded: boolean): boolean;
}

type Setback = 'at-once' | 'offline' | 'passing' | 'final';

/** Attempts until one succeeds, or too many in a row bring nothing. */
function persevere(
  job: Job,
  attempts: Attempts,
  { isOffline }: TransferDependencies,
  reporter: ProgressReporter,
  publish: (progress: Progress) => void,
): Task<SavedFile, Progress> {
  let mostReceived = attempts.partial.downloaded.bytes;
  let blindRetries = 0;
  let setback: Setback = 'final';

  const classify = (error: unknown): Setback => {
    if (error instanceof RestartError || error instanceof RefetchError) return 'at-once';
    if (!(error instanceof DownloadError)) return 'final';
    if (isOffline(error, attempts.hasEverResponded)) return 'offline';
    const isBlind = error.code === 'unreachable' && !attempts.hasEverResponded;
    if (isBlind && ++blindRetries > MOST_BLIND_RETRIES) return 'final';
    return isTransient(error, attempts.hasEverResponded) ? 'passing' : 'final';
  };

  const attempt = (): Task<SavedFile, Progress> =>
    new Task(({ resolve, reject, progress, signal }) => {
      const report = (activity: Activity): void => progress(reporter.progress(activity));
      attempts
        .run(signal, (activity) => reporter.isDue(activity) && report(activity))
        .then(resolve, (error: unknown) => {
          // Its last bytes may not have been reported, and they decide whether it counts against the limit.
          if (!signal.aborted) report({ phase: 'connecting' });
          reject(error);
        });
    });

  return Task.retry(attempt, {
    limit: job.settings().retries,
    backoff: BACKOFF,
    when: (error) => (setback = classify(error)) !== 'final',
    counts: () => setback === 'passing',
    delayFor(error) {
      if (setback === 'at-once') return 0;
      return setback === 'offline' ? OFFLINE_POLL_MS : (error as DownloadError).retryAfterMs || undefined;
    },
    resetOnProgress({ received }) {
      if (received <= mostReceived) return false;
      mostReceived = received;
      return true;
    },
    onRetry({ error, delayMs }) {
      if (error instanceof RestartError) mostReceived = 0;
      if (setback === 'at-once') return;
      const cause = toFailure(error);
      if (setback === 'offline') attempts.restoreDroppedMirrors();
      else job.store.log({ what: 'retrying', failure: cause });
      const until = Date.now() + Math.round(delayMs);
      const activity: Activity =
        setback === 'offline' ? { phase: 'offline' } : { phase: 'retrying', cause, until };
      publish(reporter.progress(activity));
    },
  }).onProgress(publish);
}

/** Fetches one file from its sources to the disk. */
export function startTransfer(
  job: Job,
  sources: Source[],
  dependencies: TransferDependencies,
): DownloadHandle {
  const attempts = new Attempts(job, sources, dependencies.names);
  const reporter = new ProgressReporter(attempts);

  const task = new Task<SavedFile, Progress>(({ resolve, reject, progress, onPause, onResume, onCancel }) => {
    let running: Task<SavedFile, Progress>;
    const start = (): void => {
      attempts.restoreDroppedMirrors();
      running = persevere(job, attempts, dependencies, reporter, progress);
      running.watch({
        fulfilled: resolve,
        rejected: (error) => error instanceof CancelledError || reject(error),
      });
    };
    // A pause may last for days, so it keeps nothing open: resuming starts from the note, as after a restart.
    onPause(() => running.cancel());
    onCancel(() => running.cancel());
    onResume(start);
    start();
  });

  return {
    task,
    stopped: async () => void (await attempts.idle),
    inspect: () => reporter.inspect(),
  };
}
