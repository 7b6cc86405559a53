import { checkCount } from './checks.ts';
import { CancelledError } from './errors.ts';
import { reportProgress } from './progress.ts';
import { chain, reject, resolve } from './settling.ts';
import { addChild, attempt, toStep, workOf } from './starting.ts';
import { Step } from './step.ts';

type Result = PromiseSettledResult<unknown>;

interface Rule {
  /** Whether one result decides the whole, which cancels the rest. */
  decides(result: Result): boolean;
  /** The value when all have settled and none decided. It may throw. Without it, the whole never settles. */
  conclude?(results: Result[]): unknown;
}

const valuesOf = (results: Result[]): unknown[] =>
  results.filter((result) => result.status === 'fulfilled').map(({ value }) => value);

function failAll(results: Result[]): never {
  const errors = results
    .filter((result) => result.status === 'rejected')
    .map(({ reason }): unknown => reason);
  if (errors.length > 0 && errors.every((error) => error instanceof CancelledError)) throw errors[0];
  throw new AggregateError(errors, 'No task succeeded');
}

export const rules = {
  all: { decides: ({ status }) => status === 'rejected', conclude: valuesOf },
  any: { decides: ({ status }) => status === 'fulfilled', conclude: failAll },
  race: { decides: () => true },
  allSettled: { decides: () => false, conclude: (results) => results },
  some: { decides: () => false, conclude: valuesOf },
} satisfies Record<string, Rule>;

function gather(rule: Rule, total: number, start: (index: number) => Step, concurrency: number): Step {
  const step = new Step();
  const results = new Array<Result>(total);
  let started = 0;
  let done = 0;

  function take(index: number, result: Result): void {
    results[index] = result;
    reportProgress(step, { done: ++done, total });
    if (!rule.decides(result)) proceed();
    else if (result.status === 'fulfilled') resolve(step, result.value);
    else reject(step, result.reason);
  }

  function proceed(): void {
    if (done === total && rule.conclude) return resolve(step, rule.conclude(results));
    while (started < total && started - done < concurrency && !step.hold && !step.outcome) {
      const index = started++;
      const source = start(index);
      addChild(
        step,
        source,
        (value) => take(index, { status: 'fulfilled', value }),
        (reason) => take(index, { status: 'rejected', reason }),
      );
    }
  }

  reportProgress(step, { done, total });
  workOf(step).onResume(proceed);
  try {
    proceed();
  } catch (error) {
    reject(step, error);
  }
  return step;
}

export function combine(rule: Rule, tasks: Iterable<unknown>): Step {
  const list = [...tasks];
  return gather(rule, list.length, (index) => toStep(list[index]), Infinity);
}

export function mapLimited<Item>(
  items: Iterable<Item>,
  start: (item: Item, index: number) => unknown,
  concurrency: number,
): Step {
  checkCount('concurrency', concurrency, 1);
  const list = [...items];
  const startAt = (index: number): Step => toStep(start(list[index] as Item, index));
  return gather(rules.all, list.length, startAt, concurrency);
}

/** Gives each caller its own branch, so that the work stops only when all of them have left. */
export function shareByKey<Key>(start: (key: Key) => unknown): (key: Key) => Step {
  const running = new Map<Key, Step>();
  return (key) => {
    const known = running.get(key);
    if (known && !known.outcome) return chain(known);
    const step = attempt(() => start(key));
    if (!step.outcome) running.set(key, step);
    step.watch({ settled: () => running.get(key) === step && running.delete(key) });
    return chain(step);
  };
}
