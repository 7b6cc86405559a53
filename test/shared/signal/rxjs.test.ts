// Each operator against its RxJS equivalent, on generated timelines: the same values, at the same times.
import fc from 'fast-check';
import * as rx from 'rxjs';
import { expect, test, vi } from 'vitest';
import { Signal } from '../../../src-shared/signal/index.ts';
import { useFakeClock } from '../task/helpers.ts';

useFakeClock();

// Small gaps and lengths make ties common. A time of 0 is during the subscription itself.
const timeline = fc.record({
  events: fc.array(fc.record({ gap: fc.nat(6), value: fc.nat(3) }), { maxLength: 8 }),
  lastGap: fc.nat(6),
  ending: fc.constantFrom('end', 'end', 'end', 'fail', 'none'),
});
type Timeline = typeof timeline extends fc.Arbitrary<infer T> ? T : never;

function play(events: Timeline, emit: (value: number) => void, end: () => void, fail: (e: unknown) => void) {
  const timers: NodeJS.Timeout[] = [];
  let time = 0;
  const after = (gap: number, action: () => void) =>
    (time += gap) === 0 ? action() : timers.push(setTimeout(action, time));
  for (const { gap, value } of events.events) after(gap, () => emit(value));
  if (events.ending !== 'none') after(events.lastGap, events.ending === 'end' ? end : () => fail('failed'));
  return () => timers.forEach(clearTimeout);
}

const signalOf = (events: Timeline) =>
  new Signal<number>(({ emit, end, fail, onCancel }) => onCancel(play(events, emit, end, fail)));

const observableOf = (events: Timeline) =>
  new rx.Observable<number>((to) =>
    play(
      events,
      (value) => to.next(value),
      () => to.complete(),
      (error) => to.error(error),
    ),
  );

function record(observe: (logEvent: (what: unknown) => void) => () => void) {
  const begin = Date.now();
  const log: unknown[] = [];
  const stop = observe((what) => log.push([Date.now() - begin, what]));
  vi.advanceTimersByTime(300);
  stop();
  expect(vi.getTimerCount()).toBe(0);
  return log;
}

/** `a` is the input, `other(n)` makes a further one, and `n` is a small number above 0. */
type Case<S, Out> = (a: S, other: (index: number) => S, n: number) => Out;
type Equivalents = [
  Case<Signal<number>, Signal<unknown>>,
  Case<rx.Observable<number>, rx.Observable<unknown>>,
];

const odd = (value: number) => value % 2 === 1;
const add = (a: number, b: number) => a + b;
const throwing = (value: number) => {
  if (value === 3) throw 'three';
  return value * 2;
};

const equivalents: Record<string, Equivalents> = {
  map: [(a) => a.map(throwing), (a) => a.pipe(rx.map(throwing))],
  filter: [(a) => a.filter(odd), (a) => a.pipe(rx.filter(odd))],
  scan: [(a, _, n) => a.scan(add, n), (a, _, n) => a.pipe(rx.scan(add, n))],
  distinct: [(a) => a.distinct(), (a) => a.pipe(rx.distinctUntilChanged())],
  take: [(a, _, n) => a.take(n - 1), (a, _, n) => a.pipe(rx.take(n - 1))],
  skip: [(a, _, n) => a.skip(n - 1), (a, _, n) => a.pipe(rx.skip(n - 1))],
  takeUntil: [(a, other) => a.takeUntil(other(0)), (a, other) => a.pipe(rx.takeUntil(other(0)))],
  skipUntil: [(a, other) => a.skipUntil(other(0)), (a, other) => a.pipe(rx.skipUntil(other(0)))],
  startWith: [(a) => a.startWith(8, 9), (a) => a.pipe(rx.startWith(8, 9))],
  flatMap: [(a, other) => a.flatMap(other), (a, other) => a.pipe(rx.mergeMap(other))],
  switchMap: [(a, other) => a.switchMap(other), (a, other) => a.pipe(rx.switchMap(other))],
  merge: [(a, other) => Signal.merge(a, other(0), other(1)), (a, other) => rx.merge(a, other(0), other(1))],
  concat: [
    (a, other) => Signal.concat(a, other(0), other(1)),
    (a, other) => rx.concat(a, other(0), other(1)),
  ],
  zip: [(a, other) => Signal.zip([a, other(0), other(1)]), (a, other) => rx.zip([a, other(0), other(1)])],
  combineLatest: [
    (a, other) => Signal.combineLatest([a, other(0), other(1)]),
    (a, other) => rx.combineLatest([a, other(0), other(1)]),
  ],
  'buffer by count': [(a, _, n) => a.buffer(n), (a, _, n) => a.pipe(rx.bufferCount(n))],
  'buffer by signal': [(a, other) => a.buffer(other(0)), (a, other) => a.pipe(rx.buffer(other(0)))],
  delay: [(a, _, n) => a.delay(n), (a, _, n) => a.pipe(rx.delay(n))],
  debounce: [(a, _, n) => a.debounce(n), (a, _, n) => a.pipe(rx.debounceTime(n))],
  throttle: [(a, _, n) => a.throttle(n), (a, _, n) => a.pipe(rx.throttleTime(n))],
  interval: [(_, __, n) => Signal.interval(n * 9), (_, __, n) => rx.interval(n * 9)],
  'a pipeline': [
    (a, other, n) => Signal.merge(a.debounce(n), other(0)).switchMap(other).scan(add, 0).take(6),
    (a, other, n) =>
      rx.merge(a.pipe(rx.debounceTime(n)), other(0)).pipe(rx.switchMap(other), rx.scan(add, 0), rx.take(6)),
  ],
};
for (const leading of [true, false])
  for (const trailing of [true, false])
    equivalents[`throttle, leading ${leading} and trailing ${trailing},`] = [
      (a, _, n) => a.throttle(n, { leading, trailing }),
      (a, _, n) => a.pipe(rx.throttleTime(n, undefined, { leading, trailing })),
    ];

test.each(Object.entries(equivalents))('%s matches RxJS', (_, [ours, theirs]) => {
  const others = fc.array(timeline, { minLength: 4, maxLength: 4 });
  const property = fc.property(timeline, others, fc.integer({ min: 1, max: 8 }), (events, others, n) => {
    const actual = record((logEvent) => {
      const task = ours(signalOf(events), (index) => signalOf(others[index]!), n).forEach(logEvent);
      const unwatch = task.watch({ fulfilled: () => logEvent('end'), rejected: logEvent });
      return () => (unwatch(), task.cancel());
    });
    const expected = record((logEvent) => {
      const observable = theirs(observableOf(events), (index) => observableOf(others[index]!), n);
      const subscription = observable.subscribe({
        next: logEvent,
        complete: () => logEvent('end'),
        error: logEvent,
      });
      return () => subscription.unsubscribe();
    });
    expect(actual).toEqual(expected);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});
