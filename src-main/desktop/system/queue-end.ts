// Decides when the action that the user chose for the end of the queue is carried out.
import type { Summary } from '../../../src-shared/contract/query.ts';
import type { QueueEndAction, QueueEndState } from '../../../src-shared/contract/shell.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';

/** Long enough for someone at the computer to notice, and to stop it or save their work. */
const COUNTDOWN_MS = 60_000;

export interface QueueEnd {
  state: Signal<QueueEndState> & { readonly value: QueueEndState };
  /** Also stops a countdown that is running. */
  choose(action: QueueEndAction): void;
}

const unfinishedIn = ({ states }: Summary): number => states.active + states.waiting;
const endedIn = ({ states }: Summary): number => states.finished + states.failed;

/** A queue that the user has paused, cancelled or removed is empty too, but it has not come to its end. */
const cameToItsEnd = (before: Summary, now: Summary): boolean =>
  unfinishedIn(before) > 0 && unfinishedIn(now) === 0 && endedIn(now) > endedIn(before);

/** A choice holds for one end of the queue, and is not saved, so that it cannot surprise the user on another day. */
export function watchQueueEnd(
  summaries: Signal<Summary>,
  carryOut: (action: Exclude<QueueEndAction, 'nothing'>) => void,
): QueueEnd {
  const state = Signal.writable<QueueEndState>({ action: 'nothing', at: null });
  let countdown: Task<void> | undefined;
  let previous: Summary | undefined;

  function choose(action: QueueEndAction): void {
    countdown?.cancel();
    countdown = undefined;
    state.set({ action, at: null });
  }

  function startCountdown(): void {
    const { action } = state.value;
    if (action === 'nothing') return;
    state.set({ action, at: Date.now() + COUNTDOWN_MS });
    countdown = Task.delay(COUNTDOWN_MS);
    countdown.then(
      () => {
        choose('nothing');
        carryOut(action);
      },
      () => undefined,
    );
  }

  summaries.subscribe((summary) => {
    if (previous && cameToItsEnd(previous, summary)) startCountdown();
    // New work stops the countdown, which starts again when that has ended too.
    else if (countdown && unfinishedIn(summary) > 0) choose(state.value.action);
    previous = summary;
  });
  return { state, choose };
}
