import { CommandError } from '../../src-shared/contract/command-error.ts';
import type { Notice } from '../../src-shared/contract/events.ts';
import type { Summary } from '../../src-shared/contract/query.ts';
import type { Settings } from '../../src-shared/contract/settings.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import type { Connection } from '../connection/connection.ts';
import { refetchOn, withCurrentValue, pluck, type ReadableSignal } from './signals.ts';
import type { Toasts } from './toasts.ts';

/** The engine's overall state. Each value is fetched once for each session, and then updated by events. */
export interface Feed {
  summary: ReadableSignal<Summary | null>;
  settings: ReadableSignal<Settings | null>;
  notices: WritableSignal<Notice[]>;
  /**
   * Emits when earlier query results may be out of date: after a reconnection, a change to the list, or the window
   * regaining focus.
   */
  stale: Signal<unknown>;
  /**
   * Emits the result of `request` after each trigger. A lost connection is not reported, since `stale` emits on
   * reconnection.
   */
  follow<T>(triggers: Signal<unknown>, request: () => Promise<T>): Signal<T>;
}

export function createFeed({ engine, connectionState }: Connection, toasts: Toasts): Feed {
  const eachSession = <T>(request: () => Promise<T>): Signal<T> =>
    refetchOn(
      connectionState.filter((now) => now === 'open'),
      request,
      toasts.report,
    );

  const summaries = Signal.merge(
    eachSession(() => engine.call('summary', {})),
    pluck(engine.events, 'summary'),
  );
  const settings = Signal.merge(
    eachSession(() => engine.call('getSettings', {})),
    pluck(engine.events, 'settings'),
  );
  const notices = Signal.writable<Notice[]>([]);
  eachSession(() => engine.call('takeNotices', {})).subscribe((taken) =>
    notices.update((earlier) => [...earlier, ...taken]),
  );

  const reopened = connectionState.skip(1).filter((now) => now === 'open');
  // The engine checks that a finished file still exists only when queried, and users move files while another window
  // has the focus.
  const windowFocused = Signal.fromEvent<Event>(window, 'focus');
  const reportUnlessLost = (error: unknown): void => {
    if (!(error instanceof CommandError && error.code === 'unavailable')) toasts.report(error);
  };

  return {
    summary: withCurrentValue<Summary | null>(summaries, null),
    settings: withCurrentValue<Settings | null>(settings, null),
    notices,
    stale: Signal.merge(reopened, windowFocused, pluck(engine.events, 'listChanged')),
    follow: (triggers, request) => refetchOn(triggers, request, reportUnlessLost),
  };
}
