import type { Download } from '../../src-shared/contract/download.ts';
import type { DownloadRequest } from '../../src-shared/contract/request.ts';
import type { Question } from '../../src-shared/messages/window/actions.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Draft } from '../add/draft.ts';
import type { ReadableSignal } from './signals.ts';

/** Downloads that stopped for one cause. `sample` is one of them, and stands for the rest. */
export interface Stopped {
  ids: string[];
  sample: Download;
}

export type TransferOptions = Record<'limit' | 'connections' | 'startAt', number | null>;

export type Answer = 'yes' | 'no' | 'alternative';

/** The link that a picker is opened for, and what to do with the choice. */
export interface Picking {
  request: DownloadRequest;
  paused: boolean;
  onadded(): void;
}

export type PickerName = 'choose-files' | 'choose-torrent-files' | 'choose-quality';

type Dialog =
  | { what: 'add'; draft: Draft }
  | { what: PickerName; picking: Picking }
  | { what: 'question'; question: Question; answer(answer: Answer): void }
  | { what: 'replace-link' | 'sign-in' | 'choose-folder' | 'trust'; stopped: Stopped }
  | { what: 'rename' | 'verify'; download: Download }
  | { what: 'clear-history' }
  | { what: 'options'; ids: string[]; current: TransferOptions };

/**
 * The open dialogs. They form a stack, so that a dialog that opens by itself does not discard what was typed in
 * another.
 */
export interface Dialogs {
  stack: ReadableSignal<Dialog[]>;
  open(dialog: Dialog): void;
  close(dialog: Dialog): void;
  ask(question: Question): Promise<Answer>;
  confirm(question: Question): Promise<boolean>;
}

export function createDialogs(): Dialogs {
  const stack = Signal.writable<Dialog[]>([]);
  const open = (dialog: Dialog): void => stack.update((dialogs) => [...dialogs, dialog]);
  const ask = (question: Question): Promise<Answer> =>
    new Promise((answer) => open({ what: 'question', question, answer }));
  return {
    stack,
    open,
    close: (dialog) => stack.update((dialogs) => dialogs.filter((other) => other !== dialog)),
    ask,
    confirm: async (question) => (await ask(question)) === 'yes',
  };
}
