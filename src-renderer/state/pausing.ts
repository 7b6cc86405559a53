import { questions } from '../../src-shared/messages/window/actions.ts';
import type { Engine } from '../connection/connection.ts';
import type { Dialogs } from './dialogs.ts';
import type { Feed } from './feed.ts';
import type { Rows } from './rows.ts';

interface Dependencies {
  engine: Engine;
  feed: Feed;
  rows: Rows;
  dialogs: Dialogs;
}

/** Pauses `ids`, or all downloads. If some would lose their progress, the user can have only the rest paused. */
export async function pause({ engine, feed, rows, dialogs }: Dependencies, ids?: string[]): Promise<void> {
  const summary = feed.summary.value;
  let onlyResumable = false;
  if (summary?.unresumable) {
    const wanted = ids && new Set(ids);
    const { downloads } = await engine.call('query', { states: ['active'] });
    const atRisk = downloads.filter(({ id, resumable }) => resumable === false && (wanted?.has(id) ?? true));
    const total = ids?.length ?? summary.states.active + summary.states.waiting;
    const answer =
      atRisk.length > 0 && (await dialogs.ask(questions.pause(atRisk.length, total > atRisk.length)));
    if (answer === 'no') return;
    onlyResumable = answer === 'alternative';
  }
  rows.pin(ids);
  if (ids) await engine.call('pause', { ids, onlyResumable });
  else await engine.call('pauseAll', { onlyResumable });
}
