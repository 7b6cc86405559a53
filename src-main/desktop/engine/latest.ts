import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Summary } from '../../../src-shared/contract/query.ts';
import type { Settings } from '../../../src-shared/contract/settings.ts';
import { Signal } from '../../../src-shared/signal/index.ts';

/**
 * Emits the initial value and then each change. If the initial call fails because the engine crashed, the value
 * arrives as a change after the restart.
 */
function follow<T>(first: Promise<T>, changes: Signal<T | undefined>): Signal<T> {
  return new Signal<T>(
    ({ emit, onCancel }) => {
      onCancel(
        changes.subscribe((value) => {
          if (value) emit(value);
        }),
      );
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
