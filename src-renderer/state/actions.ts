import type { Download } from '../../src-shared/contract/download.ts';
import type { Batch, FailureGroup } from '../../src-shared/contract/history.ts';
import type { Query } from '../../src-shared/contract/query.ts';
import { actionText, questions } from '../../src-shared/messages/window/actions.ts';
import type { Connection } from '../connection/connection.ts';
import { hasFile, statesFor, type Action } from './available-actions.ts';
import type { Dialogs } from './dialogs.ts';
import type { Discarding } from './discarding.ts';
import { copyLinks, saveFile, saveHistory, type ExportFormat } from './export.ts';
import type { Feed } from './feed.ts';
import type { Mending } from './mending.ts';
import { pause } from './pausing.ts';
import { applyRemedy } from './remedies.ts';
import type { Rows } from './rows.ts';
import type { Target } from './target.ts';
import type { Toasts } from './toasts.ts';
import type { View } from './view.ts';

/** On a batch, these take only the downloads that the view shows. The others control all of the batch. */
const ACTIONS_ON_SHOWN: readonly Action[] = ['remove', 'trash', 'copy-link', 'download-again'];

/** The user's actions on downloads. Each asks for confirmation if data would be lost, and shows its own errors. */
export interface Actions {
  run(action: Action, target: Target): void;
  runOnGroup(action: Action, group: FailureGroup): void;
  /** The ids of the downloads in `target` that `action` is for. */
  idsFor(action: Action, target: Target): Promise<string[]>;
  pauseAll(): void;
  resumeAll(): void;
  retryAllFailed(): void;
  exportList(format: ExportFormat): void;
}

interface Dependencies extends Connection {
  feed: Feed;
  view: View;
  rows: Rows;
  dialogs: Dialogs;
  toasts: Toasts;
  discarding: Discarding;
  mending: Mending;
}

export function createActions(dependencies: Dependencies): Actions {
  const { engine, shell, view, rows, dialogs, toasts, discarding, mending } = dependencies;
  const attempt = (work: Promise<unknown>): void => {
    work.catch(toasts.report);
  };

  function partOfBatch(action: Action, batch: Batch): Query {
    if (ACTIONS_ON_SHOWN.includes(action)) return { ...view.query.value, inAnyState: [...rows.pinned.value] };
    // Retrying a batch's failures must not bring back what the user has cancelled.
    if (action === 'retry' && batch.states.failed > 0 && view.choice.value.place !== 'cancelled')
      return { states: ['failed'] };
    return { states: [...(statesFor[action] ?? [])] };
  }

  async function idsFor(action: Action, { ids, batches }: Target): Promise<string[]> {
    const inBatches = await Promise.all(
      batches.map((batch) =>
        engine.call('queryIds', {
          ...partOfBatch(action, batch),
          batch: batch.id,
          sort: 'queue',
          descending: false,
        }),
      ),
    );
    return [...new Set([...ids, ...inBatches.flat()])];
  }

  async function trash(ids: string[]): Promise<void> {
    const files = (await engine.call('lookUp', { ids })).filter(hasFile);
    if (!files[0] || !(await dialogs.confirm(questions.trash(files.length, files[0].name)))) return;
    await shell?.call('trashFiles', { ids: files.map(({ id }) => id) });
    toasts.show({ text: actionText.trashed(files.length) });
  }

  async function moveFirst(ids: string[]): Promise<void> {
    const moved = new Set(ids);
    const order = { sort: 'queue', descending: false, count: ids.length + 1 } as const;
    const head = await engine.call('queryIds', { states: ['waiting', 'paused'], ...order });
    await engine.call('move', { ids, before: head.find((id) => !moved.has(id)) ?? null });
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

  async function downloadAgain(ids: string[]): Promise<void> {
    if (!(await discarding.mayRestart(ids))) return;
    // The history has no column for progress, so the download is followed in All.
    if (view.choice.value.place === 'finished') view.go('all');
    rows.pin(ids);
    await mending.announce(ids.length, mending.restart(ids));
  }

  async function perform(action: Action, ids: string[], sample: Download | undefined): Promise<unknown> {
    if (ids.length === 0) return undefined;
    switch (action) {
      case 'open':
        return sample && shell?.call('openFile', { id: sample.id });
      case 'show-in-folder':
        return sample && shell?.call('showInFolder', { id: sample.id });
      case 'save':
        return sample && saveFile(engine, sample);
      case 'rename':
      case 'verify':
        return sample && dialogs.open({ what: action, download: sample });
      case 'copy-link':
        await copyLinks(dependencies, ids);
        return toasts.show({ text: actionText.copied(ids.length) });
      case 'pause':
        return pause(dependencies, ids);
      case 'resume':
      case 'start-now':
        rows.pin(ids);
        return engine.call(action === 'resume' ? 'resume' : 'startNow', { ids });
      case 'stop-recording':
        return engine.call('stopRecording', { ids });
      case 'stop-seeding':
        return engine.call('stopSeeding', { ids });
      case 'retry':
        return mending.announce(ids.length, mending.retry(ids));
      case 'move-first':
        return moveFirst(ids);
      case 'move-last':
        return engine.call('move', { ids, before: null });
      case 'options':
        return editTransferOptions(ids, sample);
      case 'cancel':
        rows.pin(ids);
        return discarding.cancel(ids);
      case 'download-again':
        return downloadAgain(ids);
      case 'remove':
        return discarding.remove(ids);
      case 'trash':
        return trash(ids);
      default:
        return sample && applyRemedy(dependencies, action, { ids, sample });
    }
  }

  async function performOnGroup(action: Action, { failure, site }: FailureGroup): Promise<unknown> {
    const group = { failure: failure.code, site, sort: 'ended' } as const;
    const ids = await engine.call('queryIds', group);
    const [latest] = await engine.call('lookUp', { ids: ids.slice(0, 1) });
    return perform(action, ids, latest);
  }

  async function retryAllFailed(): Promise<void> {
    await perform(
      'retry',
      await engine.call('queryIds', { states: ['failed'], descending: false }),
      undefined,
    );
  }

  return {
    idsFor,
    run: (action, target) =>
      attempt(idsFor(action, target).then((ids) => perform(action, ids, target.downloads[0]))),
    runOnGroup: (action, group) => attempt(performOnGroup(action, group)),
    pauseAll: () => attempt(pause(dependencies)),
    resumeAll: () => attempt(engine.call('resumeAll', {})),
    retryAllFailed: () => attempt(retryAllFailed()),
    exportList: (format) =>
      attempt(
        saveHistory(dependencies, view.query.value, format).then((saved) => {
          if (saved) toasts.show({ text: actionText.exported });
        }),
      ),
  };
}
