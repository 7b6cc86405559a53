import type { Controls } from '../task/types.ts';

export type SignalState = 'idle' | 'running' | 'paused' | 'ended' | 'failed' | 'cancelled';

/**
 * `onCancel` is the place to clean up: it runs however the source stops, also when it ends or loses its last
 * observer.
 */
export interface SignalContext<T> extends Controls {
  emit: (value: T) => void;
  end: () => void;
  fail: (error: unknown) => void;
}

export type Source<T> = (context: SignalContext<T>) => unknown;

export interface SignalOptions {
  /** An observer that subscribes while the source runs gets the latest value at once. */
  remember?: boolean;
  /** An observer that comes after the end starts the source again, and is not just told of the end. */
  repeatable?: boolean;
}

export interface ThrottleOptions {
  /** Emit the value that opens a quiet period. Default true. */
  leading?: boolean;
  /** Emit the last value of a period when it closes. Default false. */
  trailing?: boolean;
}

/** The latest value of each input, where it has one, and the index of the input that has just emitted. */
export interface Change<Values extends readonly unknown[]> {
  values: { [Index in keyof Values]: Values[Index] | undefined };
  changed: number;
}

/** Svelte's store contract, which RxJS's observables also meet. */
export interface Store<T> {
  subscribe(listener: (value: T) => void): (() => void) | { unsubscribe(): void };
}

export type Emitter<Name, T> = Record<'on' | 'off', (name: Name, listener: (value: T) => void) => unknown>;

export interface EventSource<E> {
  addEventListener(type: string, listener: (event: E) => void): void;
  removeEventListener(type: string, listener: (event: E) => void): void;
}
