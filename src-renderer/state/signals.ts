import { Signal } from '../../src-shared/signal/index.ts';

/** A signal that gives each new subscriber its current value. */
export type ReadableSignal<T> = Signal<T> & { readonly value: T };

/** Keeps the latest value of `source`, for as long as the source lives. */
export function withCurrentValue<T>(source: Signal<T>, initial: T): ReadableSignal<T> {
  const current = Signal.writable(initial);
  source.subscribe((value) => current.set(value));
  return current;
}

/** The values of one key, from the events that have it. */
export const pluck = <Event, Key extends keyof Event>(
  events: Signal<Event>,
  key: Key,
): Signal<NonNullable<Event[Key]>> =>
  events.filter((event) => event[key] !== undefined).map((event) => event[key] as NonNullable<Event[Key]>);

/**
 * Runs `request` after each trigger, one at a time: triggers that arrive meanwhile share the next request. A slow
 * engine is therefore never flooded and, unlike with `switchMap`, a steady stream of triggers still yields
 * results.
 */
export function refetchOn<T>(
  triggers: Signal<unknown>,
  request: () => Promise<T>,
  onError: (error: unknown) => void,
): Signal<T> {
  return new Signal(({ emit, onCancel }) => {
    let triggered = false;
    let inFlight = false;
    let cancelled = false;

    async function requestWhileTriggered(): Promise<void> {
      inFlight = true;
      while (triggered && !cancelled) {
        triggered = false;
        await request().then(emit, (error) => {
          if (!cancelled) onError(error);
        });
      }
      inFlight = false;
    }

    const stop = triggers.subscribe(() => {
      triggered = true;
      if (!inFlight) void requestWhileTriggered();
    });
    onCancel(() => {
      cancelled = true;
      stop();
    });
  });
}
