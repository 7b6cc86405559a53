import { actionText } from '../../src-shared/messages/window/actions.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import { createDraft, type DraftInput } from '../add/draft.ts';
import type { Connection } from '../connection/connection.ts';
import { createActions, type Actions } from './actions.ts';
import { createDialogs, type Dialogs } from './dialogs.ts';
import { createFeed, type Feed } from './feed.ts';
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
  dialogs: Dialogs;
  toasts: Toasts;
  queueEnd: QueueEnd;
  menu: WritableSignal<Menu | null>;
  detailsShown: WritableSignal<boolean>;
  /** Opens the Add dialog, or adds to the one that is open. */
  openAddDialog(input?: DraftInput): void;
  /** Shows a download in the list, selected. */
  reveal(id: string): Promise<void>;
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
    if (!open) dialogs.open({ what: 'add', draft });
  }

  return {
    ...connection,
    feed,
    view,
    rows,
    selection,
    offered: withCurrentValue(offered, new Set()),
    actions: createActions({ connection, feed, view, dialogs, toasts }),
    dialogs,
    toasts,
    queueEnd: createQueueEnd(shell, toasts),
    menu: Signal.writable<Menu | null>(null),
    detailsShown: Signal.writable(true),
    openAddDialog,
    reveal(id) {
      view.showAll();
      rows.pointerActive.set(false);
      return selection.find(id, 'only').catch(toasts.report);
    },
    offerLink: (text) => {
      toasts.show({
        text: actionText.copiedLinkOffer(text),
        action: { label: actionText.download, run: () => openAddDialog({ text }) },
      });
    },
  };
}
