// Builds the system notifications for downloads that have finished or failed.
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Download } from '../../../src-shared/contract/download.ts';
import { notificationText } from '../../../src-shared/messages/desktop.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import type { Signal } from '../../../src-shared/signal/index.ts';

/** Downloads that end this close together share a notification. */
const GROUPING_MS = 1000;
/** More downloads than usually end within GROUPING_MS, so that one query is normally enough. */
const INITIAL_PAGE_SIZE = 16;
/** About what fits in a notification. */
const MAX_NAMES = 3;

type EndedDownload = Pick<Download, 'id' | 'name' | 'addedAt' | 'status'>;

export interface CompletionNotification {
  title: string;
  body: string;
  /** The download that a click reveals: the first that failed, or else the first that finished. */
  id: string;
}

function describeEnded(ended: EndedDownload[]): CompletionNotification | undefined {
  const failed = ended.filter(({ status }) => status.state === 'failed');
  const named = [...failed, ...ended.filter(({ status }) => status.state !== 'failed')];
  if (!named[0]) return undefined;
  const { id, name, status } = named[0];
  if (named.length > 1) {
    const names = named.slice(0, MAX_NAMES).map((download) => download.name);
    const title = notificationText.batch(named.length - failed.length, failed.length);
    return { id, title, body: notificationText.names(names, named.length - names.length) };
  }
  if (status.state !== 'failed') return { id, title: notificationText.finished, body: name };
  const body = notificationText.failure(name, describeFailure(status.failure));
  return { id, title: notificationText.failed, body };
}

async function endedBetween(engine: EngineClient, from: number, to: number): Promise<Download[]> {
  for (let count = INITIAL_PAGE_SIZE; ; count *= INITIAL_PAGE_SIZE) {
    const { downloads } = await engine.call('query', {
      states: ['finished', 'failed'],
      sort: 'ended',
      count,
    });
    const recent = downloads.filter(({ endedAt }) => (endedAt ?? 0) >= from);
    if (recent.length < count) return recent.filter(({ endedAt }) => (endedAt ?? 0) < to).reverse();
  }
}

/**
 * Downloads with the same `addedAt` form a batch. A batch gets one notification, when none of its downloads is
 * active any more.
 */
export function completionNotifications(engine: EngineClient): Signal<CompletionNotification> {
  const pending = new Map<string, EndedDownload>();
  let checkedAt = Date.now();

  async function check(): Promise<CompletionNotification | undefined> {
    const from = checkedAt;
    const to = Date.now();
    checkedAt = to;
    for (const { id, name, addedAt, status } of await endedBetween(engine, from, to))
      pending.set(id, { id, name, addedAt, status });
    if (!pending.size) return undefined;

    const { downloads: active } = await engine.call('query', { states: ['active'] });
    const runningBatches = new Set(active.map(({ addedAt }) => addedAt));
    // A batch's last download may have ended after `to`. Leave that batch for the next check.
    for (const { addedAt } of await endedBetween(engine, to, Infinity)) runningBatches.add(addedAt);
    const ready = [...pending.values()].filter(({ addedAt }) => !runningBatches.has(addedAt));
    for (const { id } of ready) pending.delete(id);
    return describeEnded(ready);
  }

  return (
    engine.events
      .filter(({ listChanged }) => listChanged)
      .throttle(GROUPING_MS, { leading: false, trailing: true })
      // If the engine crashes during a check, it emits `listChanged` after its restart, which triggers another.
      .flatMap(() => check().catch(() => undefined))
      .filter((found) => found !== undefined)
  );
}
