// Task against Promise, and Signal against RxJS. Run with `node test/bench/primitives.bench.ts`.
// The two sides take turns, and each figure is the median of its rounds, so a busy machine affects both alike.
import * as rx from 'rxjs';
import { Signal } from '../../src-shared/signal/index.ts';
import { Task } from '../../src-shared/task/index.ts';

const WARM_UP_ROUNDS = 5;
const ROUNDS = 21;
const STEPS = 200_000;
const VALUES = 500_000;

/** Returns a sum, which must be the same on both sides. */
type Contender = () => number | Promise<number>;

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;

async function measure(contender: Contender) {
  const before = process.cpuUsage();
  const result = await contender();
  const { user, system } = process.cpuUsage(before);
  return { result, ms: (user + system) / 1000 };
}

async function compare(name: string, target: number, ours: Contender, theirs: Contender) {
  const rounds = [];
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    const a = await measure(ours);
    const b = await measure(theirs);
    if (a.result !== b.result) throw new Error(`${name}: ${a.result} is not ${b.result}`);
    if (round >= 0) rounds.push({ ours: a.ms, theirs: b.ms });
  }
  const oursMs = median(rounds.map((round) => round.ours));
  const theirsMs = median(rounds.map((round) => round.theirs));
  const ratio = oursMs / theirsMs;
  if (ratio > target) process.exitCode = 1;
  const times = `${oursMs.toFixed(1)} ms against ${theirsMs.toFixed(1)} ms of CPU`;
  console.log(`${name.padEnd(42)} ${ratio.toFixed(2)}x (at most ${target}x)  ${times}`);
}

const increment = (value: number) => value + 1;
const isEven = (value: number) => value % 2 === 0;
const add = (total: number, value: number) => (total + value) % 1_000_003;

for (const length of [10, 1000, STEPS]) {
  await compare(
    `then, chains of ${length} / Promise`,
    3,
    async () => {
      let sum = 0;
      for (let chains = STEPS / length; chains > 0; chains--) {
        let task = Task.resolve(0);
        for (let step = 0; step < length; step++) task = task.then(increment);
        sum += await task;
      }
      return sum;
    },
    async () => {
      let sum = 0;
      for (let chains = STEPS / length; chains > 0; chains--) {
        let promise = Promise.resolve(0);
        for (let step = 0; step < length; step++) promise = promise.then(increment);
        sum += await promise;
      }
      return sum;
    },
  );
}

const pipelines: [string, (input: Signal<number>) => Signal<number>, rx.MonoTypeOperatorFunction<number>][] =
  [
    ['map', (input) => input.map(increment), rx.map(increment)],
    ['filter', (input) => input.filter(isEven), rx.filter(isEven)],
    ['scan', (input) => input.scan(add, 0), rx.scan(add, 0)],
    [
      'map, filter and scan',
      (input) => input.map(increment).filter(isEven).scan(add, 0),
      rx.pipe(rx.map(increment), rx.filter(isEven), rx.scan(add, 0)),
    ],
  ];

// RxJS gets its fastest form: a plain Observable, which unlike a signal is not shared.
for (const [name, ours, theirs] of pipelines) {
  await compare(
    `${name} / RxJS`,
    1,
    () => {
      let sum = 0;
      const numbers = new Signal<number>(({ emit, end }) => {
        for (let value = 0; value < VALUES; value++) emit(value);
        end();
      });
      ours(numbers).subscribe((value) => (sum = add(sum, value)));
      return sum;
    },
    () => {
      let sum = 0;
      const numbers = new rx.Observable<number>((subscriber) => {
        for (let value = 0; value < VALUES; value++) subscriber.next(value);
        subscriber.complete();
      });
      theirs(numbers).subscribe((value) => (sum = add(sum, value)));
      return sum;
    },
  );
}
