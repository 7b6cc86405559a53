import type { Details } from '../../src-shared/contract/download.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { App } from '../state/app.ts';
import { pluck } from '../state/signals.ts';

/** One download's details, which the engine sends only while this is observed. */
export function watchDetails({ engine, feed }: App, id: string): Signal<Details> {
  // The download may be removed, or the connection lost, at any moment. Both are reported elsewhere.
  const watch = (watched: string | null): void => {
    engine.call('watch', { id: watched }).catch(() => undefined);
  };

  return new Signal(({ emit, onCancel }) => {
    // Call `watch` again each time, because a new session does not know which download was being watched.
    const fetched = feed.follow(feed.stale.startWith(null), () => {
      watch(id);
      return engine.call('details', { id }).catch(() => null);
    });
    const stop = Signal.merge(fetched, pluck(engine.events, 'details')).subscribe((details) => {
      if (details?.id === id) emit(details);
    });
    onCancel(() => {
      stop();
      watch(null);
    });
  });
}
