// Commands that take downloads out of the queue or the list, and those that undo them.
import type { Download } from '../../../src-shared/contract/download.ts';
import { dropProgress } from '../queue/recovery.ts';
import { inSlices } from '../queue/slices.ts';
import type { Entry } from '../store/entry.ts';
import { changeDownloads } from './bulk-change.ts';
import type { Argument, Context } from './context.ts';
import { can, inForeground } from './control.ts';
import { MissingFiles } from './missing-files.ts';

/** Stops downloads, which stay in the list. Unless it is `undoable`, their part files and secrets are deleted. */
export function cancel(context: Context, { ids, undoable }: Argument<'cancel'>): Promise<void> {
  const { repository } = context;
  const markCancelled = (entry: Entry): Entry =>
    repository.transition(entry, 'cancel', {
      lane: 'queue',
      cancelledFrom: entry.state,
      // An undo brings a failure back with its cause.
      failureCode: entry.failureCode,
      failureDetail: entry.failureDetail,
    });
  return changeDownloads(context, ids, {
    applies: can('cancel'),
    verb: 'cancelled',
    stop: 'cancel',
    async apply(entries) {
      const cancelled = entries.map(markCancelled);
      if (!undoable) await dropProgress(context, cancelled);
    },
  });
}

function hide({ repository }: Context, entry: Entry): void {
  if (inForeground(entry)) repository.transition(entry, 'pause', { lane: 'queue', removed: true });
  else if (entry.state === 'active') repository.transition(entry, 'requeue', { removed: true });
  else repository.change(entry, { removed: true });
}

/** Hides downloads from the list. `restore` can undo this until the engine stops and deletes them. */
export const remove = (context: Context, ids: string[]): Promise<void> =>
  changeDownloads(context, ids, {
    applies: () => true,
    verb: 'removed',
    stop: 'cancel',
    apply: (entries) => entries.forEach((entry) => hide(context, entry)),
  });

const canBeRestored = ({ removed, cancelledFrom }: Entry): boolean => removed || cancelledFrom !== null;

export function restore(context: Context, ids: string[]): Promise<void> {
  const { repository } = context;
  const restoreOne = (entry: Entry): Entry => {
    const { removed, cancelledFrom, failureCode, failureDetail } = entry;
    if (removed) return repository.change(entry, { removed: false });
    if (cancelledFrom === 'failed')
      return repository.transition(entry, 'uncancelFailed', { failureCode, failureDetail });
    return repository.transition(entry, cancelledFrom === 'paused' ? 'uncancelPaused' : 'uncancel');
  };
  return changeDownloads(context, ids, {
    applies: canBeRestored,
    apply: (entries) => entries.forEach(restoreOne),
  });
}

export const discardProgress = (context: Context, ids: string[]): Promise<void> =>
  changeDownloads(context, ids, {
    applies: (entry) => canBeRestored(entry) && entry.state !== 'finished',
    apply: (entries) => dropProgress(context, entries),
  });

const isMissing = ({ status }: Download): boolean => status.state === 'finished' && status.missing;

async function withMissingFiles({ repository }: Context, ids: string[]): Promise<string[]> {
  const missingFiles = new MissingFiles();
  const missing: string[] = [];
  for await (const slice of inSlices(ids)) {
    const downloads = slice.map((id) => repository.view(repository.entry(id)));
    await missingFiles.mark(downloads);
    missing.push(...downloads.filter(isMissing).map(({ id }) => id));
  }
  return missing;
}

export async function clearHistory(
  context: Context,
  { before, onlyMissing }: Argument<'clearHistory'>,
): Promise<string[]> {
  const ended = context.store.listing.ids(
    { states: ['finished', 'cancelled'], until: before },
    { sort: 'added', descending: false, offset: 0 },
  );
  const cleared: string[] = [];
  await changeDownloads(context, onlyMissing ? await withMissingFiles(context, ended) : ended, {
    applies: ({ state, removed }) => !removed && (state === 'finished' || state === 'cancelled'),
    apply(entries) {
      for (const entry of entries) {
        hide(context, entry);
        cleared.push(entry.id);
      }
    },
  });
  return cleared;
}
