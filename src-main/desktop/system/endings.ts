// Which downloads have ended, and what to say of them.
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Download } from '../../../src-shared/contract/download.ts';
import { notificationText } from '../../../src-shared/messages/desktop.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import type { Signal } from '../../../src-shared/signal/index.ts';

/** Downloads that end this close together share a notification. */
const GATHER_MS = 1000;
/** More than usually end in that time, so that one query is enough. */
const FIRST_PAGE = 16;
/** About what fits in a notification. */
const MOST_NAMES = 3;

type Ending = Pick<Download, 'id' | 'name' | 'addedAt' | 'status'>;

export interface Announcement {
  title: string;
  body: string;
  /** The download that most needs a look. */
  id: string;
}

function announcement(endings: Ending[]): Announcement | undefined {
  const failed = endings.filter(({ status }) => status.state === 'failed');
  const named = [...failed, ...endings.filter(({ status }) => status.state !== 'failed')];
  if (!named[0]) return undefined;
  const { id, name, status } = named[0];
  if (named.length > 1) {
    const names = named.slice(0, MOST_NAMES).map((ending) => ending.name);
    const title = notificationText.batch(named.length - failed.length, failed.length);
    return { id, title, body: notificationText.names(names, named.length - names.length) };
  }
  if (status.state !== 'failed') return { id, title: notificationText.finished, body: name };
  const body = notificationText.failure(name, describeFailure(status.failure));
  return { id, title: notificationText.failed, body };
}

async function endedBetween(engine: EngineClient, from: number, to: number): Promise<Download[]> {
  for (let count = FIRST_PAGE; ; count *= FIRST_PAGE) {
    const { downloads } = await engine.call('query', {
      states: ['finished', 'failed'],
      sort: 'ended',
      count,
    });
    const recent = downloads.filter(({ endedAt }) => (endedAt ?? 0) >= from);
    if (recent.length < count) return recent.filter(({ endedAt }) => (endedAt ?? 0) < to).reverse();
  }
}

/** Downloads that were added together are a batch: it is announced once, when none of it is running any more. */
export function announcements(engine: EngineClient): Signal<Announcement> {
  const held = new Map<string, Ending>();
  let lookedAt = Date.now();

  async function look(): Promise<Announcement | undefined> {
    const [from, to] = [lookedAt, (lookedAt = Date.now())];
    for (const { id, name, addedAt, status } of await endedBetween(engine, from, to))
      held.set(id, { id, name, addedAt, status });
    if (!held.size) return undefined;

    const { downloads: active } = await engine.call('query', { states: ['active'] });
    const running = new Set(active.map(({ addedAt }) => addedAt));
    // The last of a batch may have ended since `to`, and then the next look has it.
    for (const { addedAt } of await endedBetween(engine, to, Infinity)) running.add(addedAt);
    const ready = [...held.values()].filter(({ addedAt }) => !running.has(addedAt));
    for (const { id } of ready) held.delete(id);
    return announcement(ready);
  }

  return (
    engine.events
      .filter(({ listChanged }) => listChanged)
      .throttle(GATHER_MS, { leading: false, trailing: true })
      // An engine that died in mid-look says that the list changed once it is back.
      .flatMap(() => look().catch(() => undefined))
      .filter((found) => found !== undefined)
  );
}
