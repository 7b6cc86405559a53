import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Summary } from '../../../src-shared/contract/query.ts';
import type { Settings } from '../../../src-shared/contract/settings.ts';
import { Signal } from '../../../src-shared/signal/index.ts';

/** The first answer, and then each change. An engine that dies before it answers sends an event once it is back. */
function follow<T>(first: Promise<T>, changes: Signal<T | undefined>): Signal<T> {
  return new Signal<T>(
    ({ emit, onCancel }) => {
      onCancel(changes.subscribe((value) => value && emit(value)));
      first.then(emit, () => undefined);
    },
    { remember: true },
  );
}

export const latestSummary = (engine: EngineClient): Signal<Summary> =>
  follow(
    engine.call('summary', {}),
    engine.events.map(({ summary }) => summary),
  );

export const latestSettings = (engine: EngineClient): Signal<Settings> =>
  follow(
    engine.call('getSettings', {}),
    engine.events.map(({ settings }) => settings),
  );
