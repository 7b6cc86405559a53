// The actions that throw away entries or progress. Each can be undone, and asks first where much is at stake.
import type { ArgumentOf } from '../../src-shared/contract/client.ts';
import type { Commands } from '../../src-shared/contract/commands.ts';
import type { Download } from '../../src-shared/contract/download.ts';
import { actionText, questions } from '../../src-shared/messages/window/actions.ts';
import type { Engine } from '../connection/connection.ts';
import type { Dialogs } from './dialogs.ts';
import type { Toast, Toasts } from './toasts.ts';

/** Discarding needs confirmation from this many received bytes, since downloading them again would take a while. */
const CONFIRM_BYTES = 100_000_000;
/** How long progress is kept for an undo: time to notice a slip, without leaving part files around for long. */
const UNDO_MS = 15_000;
/** Bounds the work of finding out how much progress a large selection holds. */
const MAX_WEIGHED = 1000;

export interface Discarding {
  cancel(ids: string[]): Promise<void>;
  remove(ids: string[]): Promise<void>;
  clearHistory(scope: ArgumentOf<Commands, 'clearHistory'>): Promise<void>;
  /** Asks if starting these downloads from their first byte would throw away progress, which cannot be undone. */
  mayRestart(ids: string[]): Promise<boolean>;
  /** Undoes the latest of the above. */
  undo(): void;
}

interface Discarded {
  ids: string[];
  text: string;
}

const holdsProgress = ({ status, received }: Download): boolean =>
  received > 0 &&
  status.state !== 'finished' &&
  status.state !== 'cancelled' &&
  // Such a file is complete, and has been saved under another name.
  !(status.state === 'failed' && status.failure.code === 'checksum-mismatch');

const bytesOf = (downloads: Download[]): number => downloads.reduce((sum, { received }) => sum + received, 0);

export function createDiscarding(engine: Engine, dialogs: Dialogs, toasts: Toasts): Discarding {
  const undoStack = new Set<() => void>();

  async function withProgress(ids: string[]): Promise<Download[]> {
    if (ids.length <= MAX_WEIGHED) return (await engine.call('lookUp', { ids })).filter(holdsProgress);
    const wanted = new Set(ids);
    const { downloads } = await engine.call('query', {
      states: ['active', 'paused', 'waiting', 'failed'],
      sort: 'progress',
      count: MAX_WEIGHED,
    });
    return downloads.filter((download) => wanted.has(download.id) && holdsProgress(download));
  }

  async function mayDiscard(action: 'cancel' | 'remove', ids: string[]): Promise<boolean> {
    const atStake = await withProgress(ids);
    // An undo cannot bring back the progress of a download that cannot resume.
    const isFinal = atStake.some(({ status, resumable }) => status.state === 'active' && resumable === false);
    if (!isFinal && bytesOf(atStake) < CONFIRM_BYTES) return true;
    return dialogs.confirm(questions[action](ids.length, bytesOf(atStake)));
  }

  /**
   * Offers to undo `discarding`, which gives null if it did nothing. The undo is registered at once, because the user
   * may press its key before the engine has responded. With `outlivesToast`, the key still brings the entries back
   * after their progress has been deleted.
   */
  async function offerUndo(discarding: Promise<Discarded | null>, outlivesToast: boolean): Promise<void> {
    let toast: Toast | null = null;
    function undo(): void {
      undoStack.delete(undo);
      toast?.life.cancel();
      discarding
        .then((discarded) => discarded && engine.call('restore', { ids: discarded.ids }))
        .catch(toasts.report);
    }
    function expire(ids: string[]): void {
      if (!undoStack.has(undo)) return;
      if (!outlivesToast) undoStack.delete(undo);
      // If this fails, the engine deletes the part files when it stops.
      engine.call('discardProgress', { ids }).catch(() => undefined);
    }

    undoStack.add(undo);
    let discarded: Discarded | null = null;
    try {
      discarded = await discarding;
    } finally {
      if (!discarded) undoStack.delete(undo);
    }
    if (!discarded || !undoStack.has(undo)) return;
    const { ids, text } = discarded;
    toast = toasts.show({ text, lifeMs: UNDO_MS, action: { label: actionText.undo, run: undo } });
    toast.life.then(
      () => expire(ids),
      () => expire(ids),
    );
  }

  async function cancel(ids: string[]): Promise<Discarded | null> {
    if (!(await mayDiscard('cancel', ids))) return null;
    await engine.call('cancel', { ids, undoable: true });
    return { ids, text: actionText.cancelled(ids.length) };
  }

  async function remove(ids: string[]): Promise<Discarded | null> {
    if (!(await mayDiscard('remove', ids))) return null;
    await engine.call('remove', { ids });
    return { ids, text: actionText.removed(ids.length) };
  }

  async function clearHistory(scope: ArgumentOf<Commands, 'clearHistory'>): Promise<Discarded | null> {
    const ids = await engine.call('clearHistory', scope);
    if (ids.length > 0) return { ids, text: actionText.removed(ids.length) };
    toasts.show({ text: actionText.nothingToClear });
    return null;
  }

  return {
    cancel: (ids) => offerUndo(cancel(ids), false),
    remove: (ids) => offerUndo(remove(ids), true),
    clearHistory: (scope) => offerUndo(clearHistory(scope), true),
    async mayRestart(ids) {
      const bytes = bytesOf(await withProgress(ids));
      return bytes === 0 || dialogs.confirm(questions.restart(bytes));
    },
    undo: () => [...undoStack].at(-1)?.(),
  };
}
