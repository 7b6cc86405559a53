import { isThenable } from '../task/starting.ts';
import type { Task } from '../task/task.ts';
import { combineChanges, combineLatest, concat, flatMap, merge, switchMap, zip } from './combine.ts';
import { subscribe, toTask } from './observe.ts';
import { fromProperty } from './property.ts';
import { fromIterable, fromListener, fromProgress, fromResult, fromSource, fromStore } from './sources.ts';
import { Stream } from './stream.ts';
import { debounce, delay, interval, throttle } from './time.ts';
import * as transform from './transform.ts';
import type {
  Change,
  Emitter,
  EventSource,
  SignalOptions,
  SignalState,
  Source,
  Store,
  ThrottleOptions,
} from './types.ts';

type Signals = readonly Signal<unknown>[] | [];
type ValueOf<S> = S extends Signal<infer T> ? T : S extends PromiseLike<infer T> ? T : never;
type Values<List extends Signals> = { -readonly [Index in keyof List]: ValueOf<List[Index]> };

/** What `flatMap` and `switchMap` can follow. A task or a promise counts as its one value. */
type Inner = Signal<unknown> | PromiseLike<unknown>;

/** The constructor also takes a ready stream. Its type does not say so, since users have no streams. */
const asSource = <T, U>(stream: Stream<U>): Source<T> => stream as unknown as Source<T>;
const wrap = <T, U = T>(stream: Stream<U>): Signal<T> => new Signal(asSource(stream));

/** Values over time. It is lazy until first observed, and then all observers share one upstream. */
export class Signal<out T> {
  readonly #untyped: Stream<unknown>;

  constructor(source: Source<T>, options?: SignalOptions) {
    this.#untyped = source instanceof Stream ? source : fromSource<unknown>(source, options);
  }

  static writable<T>(initial: T): WritableSignal<T> {
    return new WritableSignal(initial);
  }

  /** A property's value, now and after each assignment; or a store's, such as Svelte's `toStore(() => state)`. */
  static watch<Target extends object, Key extends keyof Target>(
    target: Target,
    key: Key,
  ): Signal<Target[Key]>;
  static watch<T>(store: Store<T>): Signal<T>;
  static watch(target: object, key?: PropertyKey): Signal<unknown> {
    return wrap(key === undefined ? fromStore(target as Store<unknown>) : fromProperty(target, key));
  }

  /** The first argument of each `name` event. */
  static fromEmitter<T = unknown, Name = string>(emitter: Emitter<Name, T>, name: Name): Signal<T> {
    return wrap(
      fromListener<T>((emit) => {
        emitter.on(name, emit);
        return () => emitter.off(name, emit);
      }),
    );
  }

  static fromEvent<E>(target: EventSource<E>, type: string): Signal<E> {
    return wrap(
      fromListener<E>((emit) => {
        target.addEventListener(type, emit);
        return () => target.removeEventListener(type, emit);
      }),
    );
  }

  /** The task's later progress, ending with its outcome. Releasing the signal leaves the task running. */
  static fromTask<P>(task: Task<unknown, P>): Signal<P> {
    return wrap(fromProgress(task));
  }

  static fromArray<T>(values: Iterable<T>): Signal<T> {
    return wrap(fromIterable(values));
  }

  /** 0, 1, 2…, one every `ms`. */
  static interval(ms: number): Signal<number> {
    return wrap(interval(ms));
  }

  static once<T>(value: T): Signal<T> {
    return Signal.fromArray([value]);
  }

  static empty(): Signal<never> {
    return Signal.fromArray([]);
  }

  static never(): Signal<never> {
    return new Signal(() => undefined);
  }

  static error(error: unknown): Signal<never> {
    return new Signal(({ fail }) => fail(error));
  }

  static merge<List extends Signals>(...signals: List): Signal<ValueOf<List[number]>> {
    return wrap(merge(signals.map(Signal.#streamOf)));
  }

  static concat<List extends Signals>(...signals: List): Signal<ValueOf<List[number]>> {
    return wrap(concat(signals.map(Signal.#streamOf)));
  }

  static zip<List extends Signals>(signals: List): Signal<Values<List>> {
    return wrap(zip(signals.map(Signal.#streamOf)));
  }

  static combineLatest<List extends Signals>(signals: List): Signal<Values<List>> {
    return wrap(combineLatest(signals.map(Signal.#streamOf)));
  }

  /** Like `combineLatest`, but emits before every input has, and says which one changed. */
  static combineChanges<List extends Signals>(signals: List): Signal<Change<Values<List>>> {
    return wrap(combineChanges(signals.map(Signal.#streamOf)));
  }

  static #streamOf(inner: Inner): Stream<unknown> {
    if (inner instanceof Signal) return inner.#untyped;
    if (isThenable(inner)) return fromResult(inner);
    throw new TypeError(`Expected a signal, a task or a promise, not ${typeof inner}`);
  }

  get #stream(): Stream<T> {
    return this.#untyped as Stream<T>;
  }

  get state(): SignalState {
    return this.#untyped.state;
  }

  /** Svelte's store contract. Returns a function that stops observing. */
  subscribe(listener: (value: T) => void): () => void {
    return subscribe(this.#stream, listener);
  }

  /** Observes at once. The task settles with the signal; pausing or cancelling it affects this observer. */
  forEach(listener: (value: T) => void): Task<void> {
    return toTask(this.#stream, listener) as Task<void>;
  }

  /** Observes as a task whose progress is the values. Start it paused to add a listener before the first. */
  toTask(options?: { paused?: boolean }): Task<void, T> {
    return toTask(this.#stream, undefined, options?.paused);
  }

  /** Assigns each value to `target[key]`. Returns a function that ends the binding. */
  bindTo<Key extends PropertyKey, Target extends { [K in Key]?: unknown }>(
    this: Signal<Target[Key]>,
    target: Target,
    key: Key,
  ): () => void {
    return this.subscribe((value) => (target[key] = value));
  }

  map<U>(convert: (value: T, previous: T | undefined) => U): Signal<U> {
    return wrap(transform.map(this.#stream, convert));
  }

  filter<U extends T>(test: (value: T, previous: T | undefined) => value is U): Signal<U>;
  filter(test: (value: T, previous: T | undefined) => unknown): Signal<T>;
  filter(test: (value: T, previous: T | undefined) => unknown): Signal<T> {
    return wrap(transform.filter(this.#stream, test));
  }

  scan<U>(fold: (total: U, value: T) => U, seed: U): Signal<U> {
    return wrap(transform.scan(this.#stream, fold, seed));
  }

  /** Drops a value that is the same as the last one emitted. */
  distinct(same: (a: T, b: T) => boolean = Object.is): Signal<T> {
    return wrap(transform.distinct(this.#stream, same));
  }

  /** Gives an observer that joins later the latest value at once. */
  remember(): Signal<T> {
    return wrap(transform.remember(this.#stream));
  }

  flatMap<R extends Inner>(expand: (value: T) => R): Signal<ValueOf<R>> {
    return wrap(flatMap(this.#stream, (value) => Signal.#streamOf(expand(value))));
  }

  /** Follows only the latest result of `expand`: the one before is released or, if a task, cancelled. */
  switchMap<R extends Inner>(expand: (value: T) => R): Signal<ValueOf<R>> {
    return wrap(switchMap(this.#stream, (value) => Signal.#streamOf(expand(value))));
  }

  take(count: number): Signal<T> {
    return wrap(transform.take(this.#stream, count));
  }

  takeUntil(trigger: Inner): Signal<T> {
    return wrap(transform.takeUntil(this.#stream, Signal.#streamOf(trigger)));
  }

  skip(count: number): Signal<T> {
    return wrap(transform.skip(this.#stream, count));
  }

  skipUntil(trigger: Inner): Signal<T> {
    return wrap(transform.skipUntil(this.#stream, Signal.#streamOf(trigger)));
  }

  startWith<U = T>(...values: U[]): Signal<T | U> {
    return Signal.concat(Signal.fromArray(values), this as Signal<T>).remember() as Signal<T | U>;
  }

  /** Gathers values into arrays: of a given length, or up to each value of another signal. */
  buffer(by: number | Signal<unknown>): Signal<T[]> {
    if (by instanceof Signal) return wrap(transform.bufferBySignal(this.#stream, by.#untyped));
    return wrap(transform.bufferByCount(this.#stream, by));
  }

  delay(ms: number): Signal<T> {
    return wrap(delay(this.#stream, ms));
  }

  /** Emits a value once `ms` have passed without another. */
  debounce(ms: number): Signal<T> {
    return wrap(debounce(this.#stream, ms));
  }

  /** Emits at most once in `ms`. By default, the first value and not the last: see `ThrottleOptions`. */
  throttle(ms: number, options: ThrottleOptions = {}): Signal<T> {
    return wrap(throttle(this.#stream, ms, options));
  }

  pause(): void {
    this.#untyped.setPaused(true);
  }

  resume(): void {
    this.#untyped.setPaused(false);
  }

  /** Ends it for good, for all observers, with a `CancelledError`. */
  cancel(): void {
    this.#untyped.cancel();
  }
}

/** A current value, which a new observer gets at once. */
export class WritableSignal<T> extends Signal<T> {
  readonly #cell: { value: T; emit?: (value: T) => void };

  constructor(initial: T) {
    const cell: { value: T; emit?: (value: T) => void } = { value: initial };
    super(
      ({ emit }) => {
        cell.emit = emit;
        emit(cell.value);
      },
      { remember: true },
    );
    this.#cell = cell;
  }

  get value(): T {
    return this.#cell.value;
  }

  /** As in Svelte, the same primitive again is no change, but an object may have been changed in place. */
  set(value: T): void {
    if (Object.is(value, this.#cell.value) && Object(value) !== value) return;
    this.#cell.value = value;
    this.#cell.emit?.(value);
  }

  update(change: (value: T) => T): void {
    this.set(change(this.value));
  }
}
