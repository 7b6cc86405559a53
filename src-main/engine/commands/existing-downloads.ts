// Which unfinished download does a request carry on?
import { statSync } from 'node:fs';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';
import type { RequestedFields, Plan } from './plan.ts';

/**
 * Someone is at work on it, or has finished it, so another request may share it but not change it. One whose command
 * has just ended is not, though it is still active while its progress is noted.
 */
export const isSpokenFor = ({ queue }: Context, { id, state, lane }: Entry): boolean =>
  state === 'finished' ||
  (state === 'active' && lane !== 'foreground') ||
  queue.foregroundLaneOf(id) !== undefined;

function canTakeUp(
  context: Context,
  entry: Entry,
  asked: RequestedFields,
  interruptedAdds: Set<number>,
): boolean {
  if (!isSpokenFor(context, entry)) return true;
  if (asked.checksum && asked.checksum.hex !== entry.checksum?.hex) return false;
  // A second copy of one that is running could not have the same exact name.
  if (entry.state !== 'finished') return asked.exactName;
  if (context.recovered.has(entry.id)) return true;
  return (
    interruptedAdds.has(entry.addedAt) &&
    statSync(context.repository.view(entry).path, { throwIfNoEntry: false })?.size === entry.size
  );
}

/**
 * For each plan, an earlier download with the same link, folder and name that it carries on, if there is one: an
 * unfinished one, or one that was finished by the same interrupted list. None is given twice.
 */
export function findEarlier(context: Context, plans: readonly Plan[]): (string | undefined)[] {
  const { store, repository } = context;
  const keyOf = ({ url, folder, requestedName }: RequestedFields): string =>
    `${url}\0${folder}\0${requestedName ?? ''}`;
  store.flushPending();
  const known = store.find.withUrls(plans.map(({ asked }) => asked.url));
  if (known.length === 0) return [];
  const candidates = new Map(plans.map(({ asked }): [string, Entry[]] => [keyOf(asked), []]));
  for (const entry of known.map((id) => repository.entry(id)))
    if (entry.state !== 'cancelled' && !entry.removed) candidates.get(keyOf(entry))?.push(entry);
  // The downloads of one add share their time.
  const interruptedAdds = new Set(
    [...candidates.values()].flat().flatMap((entry) => (isSpokenFor(context, entry) ? [] : [entry.addedAt])),
  );
  return plans.map(({ asked }) => {
    const same = candidates.get(keyOf(asked)) ?? [];
    for (let entry; (entry = same.pop());)
      if (canTakeUp(context, entry, asked, interruptedAdds)) return entry.id;
    return undefined;
  });
}
