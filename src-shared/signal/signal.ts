import { isThenable } from '../task/starting.ts';
import type { Task } from '../task/task.ts';
import { combineChanges, combineLatest, concat, flatMap, merge, switchMap, zip } from './combine.ts';
import { Observable, streamOf } from './observable.ts';
import { fromProperty } from './property.ts';
import * as sources from './sources.ts';
import { Stream } from './stream.ts';
import { debounce, delay, interval, throttle } from './time.ts';
import * as transform from './transform.ts';
import type { Change, Emitter, EventSource, SignalOptions, Source, Store, ThrottleOptions } from './types.ts';

type Signals = readonly Signal<unknown>[] | [];
type ValueOf<S> = S extends Signal<infer T> ? T : S extends PromiseLike<infer T> ? T : never;
type Values<List extends Signals> = { -readonly [Index in keyof List]: ValueOf<List[Index]> };

/** What `flatMap` and `switchMap` can follow. A task or a promise counts as its one value. */
type Inner = Signal<unknown> | PromiseLike<unknown>;

/** The constructor also takes a ready stream. Its type does not say so, since users have no streams. */
const asSource = <T, U>(stream: Stream<U>): Source<T> => stream as unknown as Source<T>;
const wrap = <T, U = T>(stream: Stream<U>): Signal<T> => new Signal(asSource(stream));

function toStream(inner: Inner): Stream<unknown> {
  if (inner instanceof Signal) return streamOf(inner);
  if (isThenable(inner)) return sources.fromResult(inner);
  throw new TypeError(`Expected a signal, a task or a promise, not ${typeof inner}`);
}

/** Values over time. It is lazy until first observed, and then all observers share one upstream. */
export class Signal<out T> extends Observable<T> {
  constructor(source: Source<T>, options?: SignalOptions) {
    super(source instanceof Stream ? source : sources.fromSource<unknown>(source, options));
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
    return wrap(key === undefined ? sources.fromStore(target as Store<unknown>) : fromProperty(target, key));
  }

  /** The first argument of each `name` event. */
  static fromEmitter<T = unknown, Name = string>(
    emitter: Emitter<NoInfer<Name>, NoInfer<T>>,
    name: Name,
  ): Signal<T> {
    return wrap(sources.fromEmitter(emitter, name));
  }

  static fromEvent<E>(target: EventSource<E>, type: string): Signal<E> {
    return wrap(sources.fromEvent(target, type));
  }

  /** The task's later progress, ending with its outcome. Releasing the signal leaves the task running. */
  static fromTask<P>(task: Task<unknown, P>): Signal<P> {
    return wrap(sources.fromProgress(task));
  }

  static fromArray<T>(values: Iterable<T>): Signal<T> {
    return wrap(sources.fromIterable(values));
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
    return wrap(merge(signals.map(toStream)));
  }

  static concat<List extends Signals>(...signals: List): Signal<ValueOf<List[number]>> {
    return wrap(concat(signals.map(toStream)));
  }

  static zip<List extends Signals>(signals: List): Signal<Values<List>> {
    return wrap(zip(signals.map(toStream)));
  }

  static combineLatest<List extends Signals>(signals: List): Signal<Values<List>> {
    return wrap(combineLatest(signals.map(toStream)));
  }

  /** Like `combineLatest`, but emits before every input has, and says which one changed. */
  static combineChanges<List extends Signals>(signals: List): Signal<Change<Values<List>>> {
    return wrap(combineChanges(signals.map(toStream)));
  }

  map<U>(convert: (value: T, previous: T | undefined) => U): Signal<U> {
    return wrap(transform.map(streamOf<T>(this), convert));
  }

  filter<U extends T>(test: (value: T, previous: T | undefined) => value is U): Signal<U>;
  filter(test: (value: T, previous: T | undefined) => unknown): Signal<T>;
  filter(test: (value: T, previous: T | undefined) => unknown): Signal<T> {
    return wrap(transform.filter(streamOf<T>(this), test));
  }

  scan<U>(fold: (total: U, value: T) => U, seed: U): Signal<U> {
    return wrap(transform.scan(streamOf<T>(this), fold, seed));
  }

  /** Drops a value that is the same as the last one emitted. */
  distinct(same: (a: T, b: T) => boolean = Object.is): Signal<T> {
    return wrap(transform.distinct(streamOf<T>(this), same));
  }

  /** Gives an observer that joins later the latest value at once. */
  remember(): Signal<T> {
    return wrap(transform.remember(streamOf<T>(this)));
  }

  flatMap<R extends Inner>(expand: (value: T) => R): Signal<ValueOf<R>> {
    return wrap(flatMap(streamOf<T>(this), (value) => toStream(expand(value))));
  }

  /** Follows only the latest result of `expand`: the one before is released or, if a task, cancelled. */
  switchMap<R extends Inner>(expand: (value: T) => R): Signal<ValueOf<R>> {
    return wrap(switchMap(streamOf<T>(this), (value) => toStream(expand(value))));
  }

  take(count: number): Signal<T> {
    return wrap(transform.take(streamOf<T>(this), count));
  }

  takeUntil(trigger: Inner): Signal<T> {
    return wrap(transform.takeUntil(streamOf<T>(this), toStream(trigger)));
  }

  skip(count: number): Signal<T> {
    return wrap(transform.skip(streamOf<T>(this), count));
  }

  skipUntil(trigger: Inner): Signal<T> {
    return wrap(transform.skipUntil(streamOf<T>(this), toStream(trigger)));
  }

  startWith<U = T>(...values: U[]): Signal<T | U> {
    return Signal.concat(Signal.fromArray(values), this as Signal<T>).remember() as Signal<T | U>;
  }

  /** Gathers values into arrays: of a given length, or up to each value of another signal. */
  buffer(by: number | Signal<unknown>): Signal<T[]> {
    if (by instanceof Signal) return wrap(transform.bufferBySignal(streamOf<T>(this), streamOf(by)));
    return wrap(transform.bufferByCount(streamOf<T>(this), by));
  }

  delay(ms: number): Signal<T> {
    return wrap(delay(streamOf<T>(this), ms));
  }

  /** Emits a value once `ms` have passed without another. */
  debounce(ms: number): Signal<T> {
    return wrap(debounce(streamOf<T>(this), ms));
  }

  /** Emits at most once in `ms`. By default, the first value and not the last: see `ThrottleOptions`. */
  throttle(ms: number, options: ThrottleOptions = {}): Signal<T> {
    return wrap(throttle(streamOf<T>(this), ms, options));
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
