import type { Download } from '../../src-shared/contract/download.ts';
import type { Question } from '../../src-shared/messages/window/actions.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Draft } from '../add/draft.ts';
import type { ReadableSignal } from './signals.ts';

export type Remedy = 'replace-link' | 'sign-in' | 'choose-folder';

export type TransferOptions = Record<'limit' | 'connections' | 'startAt', number | null>;

type Dialog =
  | { what: 'add'; draft: Draft }
  | { what: 'question'; question: Question; answer(yes: boolean): void }
  | { what: 'remedy'; remedy: Remedy; download: Download }
  | { what: 'options'; ids: string[]; current: TransferOptions };

/**
 * The open dialogs. They form a stack, so that a dialog that opens by itself does not discard what was typed in
 * another.
 */
export interface Dialogs {
  stack: ReadableSignal<Dialog[]>;
  open(dialog: Dialog): void;
  close(dialog: Dialog): void;
  confirm(question: Question): Promise<boolean>;
}

export function createDialogs(): Dialogs {
  const stack = Signal.writable<Dialog[]>([]);
  const open = (dialog: Dialog): void => stack.update((dialogs) => [...dialogs, dialog]);
  return {
    stack,
    open,
    close: (dialog) => stack.update((dialogs) => dialogs.filter((other) => other !== dialog)),
    confirm: (question) => new Promise((answer) => open({ what: 'question', question, answer })),
  };
}
