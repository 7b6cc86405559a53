// The entry point of this folder: downloads one file, with retries, pausing and resuming.
import type { Activity } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { DownloadError, toFailure } from '../../../src-shared/contract/download-error.ts';
import type { FolderNames } from '../files/folder-names.ts';
import { Attempts } from './attempts.ts';
import type { Job, Progress, SavedFile, DownloadHandle } from '../protocols/protocol.ts';
import { ProgressReporter } from './progress-reporter.ts';
import { isTransient } from '../protocols/transient-errors.ts';
import { RefetchError, RestartError } from './errors.ts';
import { HostWaits, type HostFault } from './host-waits.ts';
import type { Hosts } from '../network/hosts.ts';
import type { Mirror } from './mirror.ts';
import { restartOnResume } from './restart-on-resume.ts';
import { awaitTask } from './await-task.ts';
import type { Source } from '../protocols/source.ts';

/** The delay between attempts. The jitter keeps downloads that failed together from all retrying together. */
const BACKOFF = { firstMs: 500, maxMs: 10_000, jitter: 0.2 };
/** The delay between attempts while this machine is offline. It never grows, so a download resumes promptly. */
const OFFLINE_RETRY_DELAY_MS = 700;
/** An address that has never responded is more likely to be wrong than down, so it gets only this many retries. */
const MAX_UNREACHABLE_RETRIES = 5;

export interface TransferDependencies {
  names: FolderNames;
  hosts: Hosts;
  /** Whether the error comes from this machine being off the network. */
  isOffline(error: DownloadError, hasEverResponded: boolean): boolean;
}

/**
 * What follows from the error that ended an attempt.
 * - `restart`: some or all bytes have to be downloaded again. The next attempt starts at once.
 * - `offline`: attempts are repeated until the network is back.
 * - `host-limit`, `outage`: the next attempt waits until the host has room, or is back.
 * - `transient`: the next attempt follows a backoff. Only this kind counts towards the retry limit.
 * - `permanent`: the download fails.
 */
type ErrorKind = 'restart' | 'offline' | HostFault | 'transient' | 'permanent';

/** Runs attempts until one succeeds, an error is permanent, or too many in a row fail without making progress. */
function runWithRetries(
  job: Job,
  attempts: Attempts,
  { isOffline, hosts }: TransferDependencies,
  reporter: ProgressReporter,
  publish: (progress: Progress) => void,
): Task<SavedFile, Progress> {
  let maxReceived = attempts.partial.downloaded.bytes;
  let unreachableCount = 0;
  const firstMirror = attempts.mirrors[0] as Mirror;
  const hostWaits = new HostWaits(hosts.of(firstMirror.source.link), firstMirror);
  // Set when an attempt fails, for the callbacks of Task.retry.
  let errorKind: ErrorKind = 'permanent';

  const classify = (error: unknown): ErrorKind => {
    if (error instanceof RestartError || error instanceof RefetchError) return 'restart';
    if (!(error instanceof DownloadError)) return 'permanent';
    if (isOffline(error, attempts.hasEverResponded)) return 'offline';
    const hostFault = hostWaits.diagnose(error, job.settings().retries);
    if (hostFault) return hostFault;
    if (error.code === 'unreachable' && !attempts.hasEverResponded) {
      unreachableCount++;
      if (unreachableCount > MAX_UNREACHABLE_RETRIES) return 'permanent';
    }
    return isTransient(error, attempts.hasEverResponded) ? 'transient' : 'permanent';
  };

  const attempt = (): Task<SavedFile, Progress> =>
    new Task(({ resolve, reject, progress, signal }) => {
      // A download that waits for its host says so until it gets through, rather than flicker with each try.
      const wait: Activity | undefined =
        errorKind === 'host-limit' || errorKind === 'outage'
          ? { phase: 'waiting', reason: errorKind }
          : undefined;
      const report = (activity: Activity): void => {
        hostWaits.observe(activity);
        const shown = activity.phase === 'connecting' ? (wait ?? activity) : activity;
        if (reporter.isDue(shown)) progress(reporter.progress(shown));
      };
      const run = async (): Promise<SavedFile> => {
        try {
          await awaitTask(signal, hostWaits.beforeAttempt(report));
          return await attempts.run(signal, report);
        } catch (error) {
          if (signal.aborted) throw error;
          errorKind = classify(error);
          // The attempt's last bytes may be unreported, and they decide whether it counts towards the retry limit.
          progress(reporter.progress(wait ?? { phase: 'connecting' }));
          throw error;
        } finally {
          hostWaits.release();
        }
      };
      // Deferred, so that the caller is watching by the time that a wait is reported.
      Promise.resolve().then(run).then(resolve, reject);
    });

  return Task.retry(attempt, {
    limit: job.settings().retries,
    backoff: BACKOFF,
    when: () => errorKind !== 'permanent',
    counts: () => errorKind === 'transient',
    delayFor(error) {
      if (errorKind === 'restart' || errorKind === 'outage') return 0;
      if (errorKind === 'host-limit') return (error as DownloadError).retryAfterMs ?? 0;
      if (errorKind === 'offline') return OFFLINE_RETRY_DELAY_MS;
      // Without a Retry-After from the server or a fixed wait from the user, the backoff applies.
      return (error as DownloadError).retryAfterMs || job.settings().retryWaitMs;
    },
    resetOnProgress({ received }) {
      if (received <= maxReceived) return false;
      maxReceived = received;
      return true;
    },
    onRetry({ error, delayMs }) {
      if (error instanceof RestartError) maxReceived = 0;
      if (errorKind === 'offline') {
        attempts.restoreDroppedMirrors();
        publish(reporter.progress({ phase: 'offline' }));
      } else if (errorKind === 'host-limit' || errorKind === 'outage') {
        attempts.restoreDroppedMirrors();
        publish(reporter.progress({ phase: 'waiting', reason: errorKind }));
      } else if (errorKind === 'transient') {
        const cause = toFailure(error);
        job.store.log({ what: 'retrying', failure: cause });
        const until = Date.now() + Math.round(delayMs);
        publish(reporter.progress({ phase: 'retrying', cause, until }));
      }
    },
  }).onProgress(publish);
}

/** Downloads one file to the disk. `sources` are the links that serve it: the user's own first, then any mirrors. */
export function startTransfer(
  job: Job,
  sources: Source[],
  dependencies: TransferDependencies,
): DownloadHandle {
  const attempts = new Attempts(job, sources, dependencies.names);
  const reporter = new ProgressReporter(attempts);

  const task = restartOnResume((publish) => {
    attempts.restoreDroppedMirrors();
    return runWithRetries(job, attempts, dependencies, reporter, publish);
  });

  return {
    task,
    async stopped() {
      await attempts.idle;
    },
    inspect: () => reporter.inspect(),
  };
}
