import { Signal } from '../../src-shared/signal/index.ts';

/** A signal that gives each new subscriber its current value. */
export type Held<T> = Signal<T> & { readonly value: T };

/** Keeps the latest value of `source`, for as long as the source lives. */
export function hold<T>(source: Signal<T>, initial: T): Held<T> {
  const held = Signal.writable(initial);
  source.subscribe((value) => held.set(value));
  return held;
}

/** The values of one key, from the events that have it. */
export const pluck = <Event, Key extends keyof Event>(
  events: Signal<Event>,
  key: Key,
): Signal<NonNullable<Event[Key]>> =>
  events.filter((event) => event[key] !== undefined).map((event) => event[key] as NonNullable<Event[Key]>);

/**
 * Asks after each trigger, one question at a time: the triggers that come meanwhile share the next one. So a slow
 * engine is never flooded, and unlike with `switchMap`, a steady run of triggers still gets answers.
 */
export function answers<T>(
  triggers: Signal<unknown>,
  ask: () => Promise<T>,
  onError: (error: unknown) => void,
): Signal<T> {
  return new Signal(({ emit, onCancel }) => {
    let wanted = false;
    let asking = false;
    let released = false;

    async function askWhileWanted(): Promise<void> {
      asking = true;
      while (wanted && !released) {
        wanted = false;
        await ask().then(emit, (error) => released || onError(error));
      }
      asking = false;
    }

    const stop = triggers.subscribe(() => {
      wanted = true;
      if (!asking) void askWhileWanted();
    });
    onCancel(() => {
      released = true;
      stop();
    });
  });
}
