// Tries stopped downloads again, and finds out how that went.
import type { ArgumentOf } from '../../src-shared/contract/client.ts';
import type { Commands } from '../../src-shared/contract/commands.ts';
import type { Download, LogEntry } from '../../src-shared/contract/download.ts';
import { fingerprintIn, type Failure } from '../../src-shared/contract/failure.ts';
import type { HostChange } from '../../src-shared/contract/settings.ts';
import { hostAndPort } from '../../src-shared/host-and-port.ts';
import { describeFailure } from '../../src-shared/messages/failures.ts';
import { outcomeText as text } from '../../src-shared/messages/window/actions.ts';
import { describeLogEvent } from '../../src-shared/messages/window/details.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Connection } from '../connection/connection.ts';
import type { Feed } from './feed.ts';
import type { Rows } from './rows.ts';
import type { Toasts } from './toasts.ts';

/** More downloads than this are not followed, since looking them up after each change would be too slow. */
const MAX_FOLLOWED = 500;
/** A download that is still waiting after this long is waiting for its turn, and not just about to start. */
const START_MS = 1000;

export type Correction = Omit<ArgumentOf<Commands, 'retry'>, 'ids'>;

export interface Mending {
  /** Resolves once the servers have answered, with the downloads as they are then. */
  retry(ids: string[], correction?: Correction): Promise<Download[]>;
  restart(ids: string[]): Promise<Download[]>;
  /** Retries a download with the bytes of a file that another program left unfinished, and says how that went. */
  continueFrom(id: string, file: string): Promise<void>;
  /** Says in a toast that `attempt` is under way, and then how it ended. */
  announce(count: number, attempt: Promise<Download[]>): Promise<void>;
  /** Saves settings for a link's host. A browser's page may not, so there they hold for the retried downloads only. */
  remember(url: string, settings: Omit<HostChange, 'host'>): Promise<void>;
  /** Remembers the fingerprint that `failure` gives for the link's host, and returns it as a request's `trust`. */
  trust(url: string, failure: Failure): Promise<string[]>;
}

/** Why the latest attempt failed, even if Winch will make another by itself. */
export function failureOf({ status }: Download): Failure | undefined {
  if (status.state === 'failed') return status.failure;
  return status.state === 'active' && status.activity.phase === 'retrying'
    ? status.activity.cause
    : undefined;
}

function awaitsAnswer({ status }: Download, mayStartSoon: boolean): boolean {
  if (status.state === 'waiting') return mayStartSoon;
  if (status.state !== 'active') return false;
  const { activity } = status;
  return (
    activity.phase === 'connecting' || (activity.phase === 'waiting' && activity.reason === 'slow-server')
  );
}

function describeOutcome(count: number, downloads: Download[]): { text: string; problem?: boolean } {
  const failures = downloads.map(failureOf).filter((failure) => failure !== undefined);
  const [first] = downloads;
  if (!first) return { text: text.queuedAgain(count) };
  if (failures[0]) {
    const cause = describeFailure(failures[0]);
    const sentence =
      count === 1 ? text.failedAgain(first.name, cause) : text.someFailed(failures.length, count, cause);
    return { text: sentence, problem: true };
  }
  if (downloads.every(({ status }) => status.state === 'finished')) return { text: text.finished(count) };
  const isRunning = downloads.some(({ status }) => status.state === 'active');
  return { text: isRunning ? text.running(count) : text.queuedAgain(count) };
}

export function createMending(
  { engine, shell }: Connection,
  feed: Feed,
  rows: Rows,
  toasts: Toasts,
): Mending {
  async function outcomeOf(ids: string[]): Promise<Download[]> {
    if (ids.length > MAX_FOLLOWED) return [];
    const startsBy = Date.now() + START_MS;
    const triggers = Signal.merge(engine.events, feed.stale, Signal.interval(START_MS)).startWith(null);
    let outcome: Download[] = [];
    await feed
      // The call fails if a download has been removed meanwhile, which leaves nothing to report.
      .follow(triggers, () => engine.call('lookUp', { ids }).catch(() => []))
      .filter((downloads) => !downloads.some((download) => awaitsAnswer(download, Date.now() < startsBy)))
      .take(1)
      .forEach((downloads) => {
        outcome = downloads;
      });
    return outcome;
  }

  async function retry(ids: string[], correction?: Correction): Promise<Download[]> {
    rows.pin(ids);
    await engine.call('retry', { ids, ...correction });
    return outcomeOf(ids);
  }

  async function announce(count: number, attempt: Promise<Download[]>): Promise<void> {
    const { life } = toasts.show({ text: text.trying(count) });
    life.pause();
    const downloads = await attempt.finally(() => life.cancel());
    toasts.show(describeOutcome(count, downloads));
  }

  async function remember(url: string, settings: Omit<HostChange, 'host'>): Promise<void> {
    if (shell) await engine.call('setHostSettings', { host: hostAndPort(new URL(url)), ...settings });
  }

  return {
    retry,
    remember,
    announce,
    async restart(ids) {
      await engine.call('restart', { ids });
      return outcomeOf(ids);
    },
    async continueFrom(id, file) {
      const logOf = async (): Promise<LogEntry[]> => (await engine.call('details', { id })).log;
      const since = (await logOf()).at(-1)?.at ?? 0;
      await announce(1, retry([id], { continueFrom: file }));
      // A file that cannot be used does not fail the download, so only the log tells of it.
      const restart = (await logOf()).find(({ what, at }) => what === 'restarted' && at > since);
      if (restart) toasts.show({ text: describeLogEvent(restart), problem: true });
    },
    async trust(url, failure) {
      const fingerprint = fingerprintIn(failure);
      if (!fingerprint) return [];
      // After a redirect the certificate is another host's, and must not be accepted from the link's host in future.
      const isOwn = failure.code !== 'bad-certificate' || failure.detail.includes(new URL(url).hostname);
      if (isOwn) await remember(url, { trust: fingerprint });
      return [fingerprint];
    },
  };
}
