import { actionText } from '../../src-shared/messages/window/actions.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import { createDraft, type DraftInput } from '../add/draft.ts';
import type { Connection } from '../connection/connection.ts';
import { createActions, type Actions } from './actions.ts';
import { createDialogs, type Dialogs } from './dialogs.ts';
import { createDiscarding, type Discarding } from './discarding.ts';
import { createFeed, type Feed } from './feed.ts';
import { createMending, type Mending } from './mending.ts';
import type { Menu } from './menu.ts';
import { availableActions, type Action } from './available-actions.ts';
import { createQueueEnd, type QueueEnd } from './queue-end.ts';
import { createRows, type Rows } from './rows.ts';
import { createSelection, type Selection } from './selection.ts';
import { withCurrentValue, type ReadableSignal } from './signals.ts';
import { createToasts, type Toasts } from './toasts.ts';
import { createView, statesIn, type View } from './view.ts';

/** All the state that components share. It lives as long as the page. */
export interface App extends Connection {
  feed: Feed;
  view: View;
  rows: Rows;
  selection: Selection;
  /** What can be done with the selection. */
  offered: ReadableSignal<Set<Action>>;
  actions: Actions;
  discarding: Discarding;
  mending: Mending;
  dialogs: Dialogs;
  toasts: Toasts;
  queueEnd: QueueEnd;
  menu: WritableSignal<Menu | null>;
  detailsShown: WritableSignal<boolean>;
  /** Opens the Add dialog, or adds to the one that is open. */
  openAddDialog(input?: DraftInput): void;
  /** Shows a download in the list, selected. Of several that were added together, it shows the batch. */
  reveal(ids: string[]): Promise<void>;
  offerLink(text: string): void;
}

export function createApp(connection: Connection): App {
  const { engine, shell } = connection;
  const toasts = createToasts();
  const dialogs = createDialogs();
  const view = createView();
  const feed = createFeed(connection, toasts);
  const rows = createRows(engine, feed, view);
  const selection = createSelection(engine, feed, view, rows);
  const discarding = createDiscarding(engine, dialogs, toasts);
  const mending = createMending(connection, feed, rows, toasts);

  const offered = Signal.combineLatest([selection.target, feed.summary]).map(([target, summary]) =>
    availableActions(target, {
      desktop: shell !== null,
      possibleStates: statesIn(view.choice.value.place).filter((state) => summary?.states[state]),
    }),
  );

  function openAddDialog(input?: DraftInput): void {
    const open = dialogs.stack.value.find((dialog) => dialog.what === 'add');
    const draft = open?.draft ?? createDraft(engine);
    if (input) draft.take(input);
    if (open) return;
    dialogs.open({ what: 'add', draft });
    if (!input) shell?.call('readCopiedLinks', {}).then(draft.suggest, () => undefined);
  }

  async function reveal(ids: string[]): Promise<void> {
    view.showAll();
    rows.pointerActive.set(false);
    const [download] = await engine.call('lookUp', { ids: ids.slice(0, 1) });
    if (!download) return;
    if (download.batch && ids.length > 1) return selection.find(download.batch, 'only');
    if (download.batch) rows.setOpen(download.batch, true);
    await selection.find(download.id, 'only');
  }

  return {
    ...connection,
    feed,
    view,
    rows,
    selection,
    offered: withCurrentValue(offered, new Set()),
    actions: createActions({ ...connection, feed, view, rows, dialogs, toasts, discarding, mending }),
    discarding,
    mending,
    dialogs,
    toasts,
    queueEnd: createQueueEnd(shell, toasts),
    menu: Signal.writable<Menu | null>(null),
    detailsShown: Signal.writable(true),
    openAddDialog,
    reveal: (ids) => reveal(ids).catch(toasts.report),
    offerLink: (text) => {
      toasts.show({
        text: actionText.copiedLinkOffer(text),
        action: { label: actionText.download, run: () => openAddDialog({ copied: text }) },
      });
    },
  };
}
