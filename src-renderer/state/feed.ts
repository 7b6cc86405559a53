import { CommandError } from '../../src-shared/contract/command-error.ts';
import type { Notice } from '../../src-shared/contract/events.ts';
import type { Summary } from '../../src-shared/contract/query.ts';
import type { Settings } from '../../src-shared/contract/settings.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import type { Connection } from '../connection/connection.ts';
import { answers, hold, pluck, type Held } from './signals.ts';
import type { Toasts } from './toasts.ts';

/** What the engine says about itself. Each is asked for once a session, and pushed from then on. */
export interface Feed {
  summary: Held<Summary | null>;
  settings: Held<Settings | null>;
  notices: WritableSignal<Notice[]>;
  /** A session began, the list changed, or the user came back: an earlier answer about it may no longer hold. */
  stale: Signal<unknown>;
  /** Answers `ask` after each trigger. A lost connection is no error here, since `stale` follows its return. */
  follow<T>(triggers: Signal<unknown>, ask: () => Promise<T>): Signal<T>;
}

export function createFeed({ engine, reach }: Connection, toasts: Toasts): Feed {
  const eachSession = <T>(ask: () => Promise<T>): Signal<T> =>
    answers(
      reach.filter((now) => now === 'open'),
      ask,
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

  const reopened = reach.skip(1).filter((now) => now === 'open');
  // The engine looks for a finished file only when asked, and files are moved while another window is in front.
  const cameBack = Signal.fromEvent<Event>(window, 'focus');
  const reportUnlessLost = (error: unknown): void => {
    if (!(error instanceof CommandError && error.code === 'unavailable')) toasts.report(error);
  };

  return {
    summary: hold<Summary | null>(summaries, null),
    settings: hold<Settings | null>(settings, null),
    notices,
    stale: Signal.merge(reopened, cameBack, pluck(engine.events, 'listChanged')),
    follow: (triggers, ask) => answers(triggers, ask, reportUnlessLost),
  };
}
