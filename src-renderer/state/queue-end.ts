import type { QueueEndAction, QueueEndState } from '../../src-shared/contract/shell.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Shell } from '../connection/connection.ts';
import type { ReadableSignal } from './signals.ts';
import type { Toasts } from './toasts.ts';

/** What the desktop app will do when the queue ends. The main process keeps it, since the window may be closed. */
export interface QueueEnd {
  /** Null in a browser. */
  state: ReadableSignal<QueueEndState | null>;
  choose(action: QueueEndAction): void;
}

export function createQueueEnd(shell: Shell | null, toasts: Toasts): QueueEnd {
  const state = Signal.writable<QueueEndState | null>(null);
  shell?.call('getQueueEnd', {}).then((first) => state.set(first), toasts.report);
  shell?.events.subscribe((event) => {
    if (event.what === 'queue-end') state.set(event.state);
  });
  return {
    state,
    choose(action) {
      shell?.call('setQueueEnd', { action }).catch(toasts.report);
    },
  };
}
