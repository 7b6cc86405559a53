import type { Download } from '../../src-shared/contract/download.ts';
import { actionText, questions } from '../../src-shared/messages/window/actions.ts';
import type { Connection } from '../connection/connection.ts';
import type { Dialogs, Remedy } from './dialogs.ts';
import type { Feed } from './feed.ts';
import { copyLinks, saveHistory, type ExportFormat } from './export.ts';
import type { Action } from './available-actions.ts';
import { onlyOne, type Target } from './selection.ts';
import type { Toasts } from './toasts.ts';
import type { View } from './view.ts';

/** Cancelling needs confirmation from this many received bytes, since downloading them again would take a while. */
const CONFIRM_CANCEL_BYTES = 100_000_000;

/** The user's actions on downloads. Each asks for confirmation if data would be lost, and shows its own errors. */
export interface Actions {
  run(action: Action, target: Target): void;
  undo(): void;
  pauseAll(): void;
  resumeAll(): void;
  retryAllFailed(): void;
  exportList(format: ExportFormat): void;
}

interface Dependencies {
  connection: Connection;
  feed: Feed;
  view: View;
  dialogs: Dialogs;
  toasts: Toasts;
}

export function createActions({ connection, feed, view, dialogs, toasts }: Dependencies): Actions {
  const { engine, shell } = connection;
  let undoStack: (() => void)[] = [];
  const attempt = (work: Promise<unknown> | undefined): void => {
    work?.catch(toasts.report);
  };

  /** Asks for confirmation if pausing would lose progress. Without `ids`, checks all downloads. */
  async function mayPause(ids?: ReadonlySet<string>): Promise<boolean> {
    if (!feed.summary.value?.unresumable) return true;
    const { downloads } = await engine.call('query', { states: ['active'] });
    const atRisk = downloads.filter(({ id, resumable }) => resumable === false && (ids?.has(id) ?? true));
    return atRisk.length === 0 || dialogs.confirm(questions.pause(atRisk.length));
  }

  async function cancel(ids: string[]): Promise<void> {
    const downloads = await engine.call('lookUp', { ids });
    const unfinished = downloads.filter(({ status }) => !['finished', 'cancelled'].includes(status.state));
    const bytes = unfinished.reduce((sum, { received }) => sum + received, 0);
    if (bytes < CONFIRM_CANCEL_BYTES || (await dialogs.confirm(questions.cancel(unfinished.length, bytes))))
      await engine.call('cancel', { ids });
  }

  async function remove(ids: string[], target: Target): Promise<void> {
    if (!(await mayPause(target.ids))) return;
    const toastShown = engine
      .call('remove', { ids })
      .then(() =>
        toasts.show({ text: actionText.removed(ids.length), action: { label: actionText.undo, run: undo } }),
      );
    const forget = (): void => {
      undoStack = undoStack.filter((other) => other !== undo);
    };
    function undo(): void {
      forget();
      attempt(
        toastShown.then((toast) => {
          toast.life.cancel();
          return engine.call('restore', { ids });
        }),
      );
    }
    // Register the undo immediately: the user may press its key before the engine has responded.
    undoStack.push(undo);
    toastShown.catch(forget);
    await toastShown;
  }

  async function trash(ids: string[]): Promise<void> {
    const downloads = await engine.call('lookUp', { ids });
    const files = downloads.filter(({ status }) => status.state === 'finished' && !status.missing);
    if (!files[0] || !(await dialogs.confirm(questions.trash(files.length, files[0].name)))) return;
    await shell?.call('trashFiles', { ids: files.map(({ id }) => id) });
    toasts.show({ text: actionText.trashed(files.length) });
  }

  async function moveFirst(ids: string[], target: Target): Promise<void> {
    const order = { sort: 'queue', descending: false, count: ids.length + 1 } as const;
    const head = await engine.call('queryIds', { states: ['waiting', 'paused'], ...order });
    await engine.call('move', { ids, before: head.find((id) => !target.ids.has(id)) ?? null });
  }

  async function applyRemedy(remedy: Remedy, download: Download): Promise<void> {
    if (remedy !== 'choose-folder' || !shell) return dialogs.open({ what: 'remedy', remedy, download });
    const folder = await shell.call('chooseFolder', {});
    if (folder) await engine.call('retry', { ids: [download.id], folder });
  }

  async function editTransferOptions(ids: string[], sample: Download | undefined): Promise<void> {
    const details = sample && (await engine.call('details', { id: sample.id }));
    const current = {
      limit: sample?.limit ?? null,
      connections: details?.maxConnections ?? null,
      startAt: details?.startAt ?? null,
    };
    dialogs.open({ what: 'options', ids, current });
  }

  async function perform(action: Action, target: Target): Promise<unknown> {
    const ids = [...target.ids];
    const one = onlyOne(target);
    switch (action) {
      case 'open':
        return one && shell?.call('openFile', { id: one.id });
      case 'show-in-folder':
        return one && shell?.call('showInFolder', { id: one.id });
      case 'copy-link':
        await copyLinks(connection, ids);
        return toasts.show({ text: actionText.copied(ids.length) });
      case 'pause':
        if (!(await mayPause(target.ids))) return undefined;
        return engine.call('pause', { ids });
      case 'resume':
      case 'retry':
        return engine.call(action, { ids });
      case 'start-now':
        return engine.call('startNow', { ids });
      case 'move-first':
        return moveFirst(ids, target);
      case 'move-last':
        return engine.call('move', { ids, before: null });
      case 'options':
        return editTransferOptions(ids, target.downloads[0]);
      case 'cancel':
        return cancel(ids);
      case 'keep-page':
        return engine.call('retry', { ids, keepPage: true });
      case 'replace-link':
      case 'sign-in':
      case 'choose-folder':
        return one && applyRemedy(action, one);
      case 'download-again':
        await engine.call('downloadAgain', { ids });
        return view.go('all');
      case 'remove':
        return remove(ids, target);
      case 'trash':
        return trash(ids);
    }
  }

  return {
    run: (action, target) => attempt(perform(action, target)),
    undo: () => undoStack.at(-1)?.(),
    pauseAll: () => attempt(mayPause().then((may) => (may ? engine.call('pauseAll', {}) : undefined))),
    resumeAll: () => attempt(engine.call('resumeAll', {})),
    retryAllFailed: () => attempt(engine.call('retryAllFailed', {})),
    exportList: (format) =>
      attempt(
        saveHistory(connection, view.query.value, format).then((saved) => {
          if (saved) toasts.show({ text: actionText.exported });
        }),
      ),
  };
}
