// Tasks made of several tasks: all, any, race, allSettled, some, map and share.
import { checkCount } from './checks.ts';
import { CancelledError } from './errors.ts';
import { reportProgress } from './progress.ts';
import { chain, reject, resolve } from './settling.ts';
import { addChild, attempt, toStep, workOf } from './starting.ts';
import { Step } from './step.ts';

type Result = PromiseSettledResult<unknown>;

/** How a combination derives its outcome from the results of its tasks. */
interface Rule {
  /** Whether this result settles the combination at once, which cancels the remaining tasks. */
  isDecisive(result: Result): boolean;
  /**
   * The value once every task has settled and no result was decisive. It may throw. Without this function, the
   * combination then stays pending.
   */
  finalValue?(results: Result[]): unknown;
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
  all: { isDecisive: ({ status }) => status === 'rejected', finalValue: valuesOf },
  any: { isDecisive: ({ status }) => status === 'fulfilled', finalValue: failAll },
  race: { isDecisive: () => true },
  allSettled: { isDecisive: () => false, finalValue: (results) => results },
  some: { isDecisive: () => false, finalValue: valuesOf },
} satisfies Record<string, Rule>;

/** Starts `total` child steps, at most `concurrency` at a time, and settles according to `rule`. */
function gather(rule: Rule, total: number, start: (index: number) => Step, concurrency: number): Step {
  const step = new Step();
  const results = new Array<Result>(total);
  let started = 0;
  let done = 0;

  function onResult(index: number, result: Result): void {
    results[index] = result;
    done++;
    reportProgress(step, { done, total });
    if (!rule.isDecisive(result)) startMoreOrFinish();
    else if (result.status === 'fulfilled') resolve(step, result.value);
    else reject(step, result.reason);
  }

  function startMoreOrFinish(): void {
    if (done === total && rule.finalValue) return resolve(step, rule.finalValue(results));
    while (started < total && started - done < concurrency && !step.suspension && !step.outcome) {
      const index = started++;
      const source = start(index);
      addChild(
        step,
        source,
        (value) => onResult(index, { status: 'fulfilled', value }),
        (reason) => onResult(index, { status: 'rejected', reason }),
      );
    }
  }

  reportProgress(step, { done, total });
  workOf(step).onResume(startMoreOrFinish);
  try {
    startMoreOrFinish();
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

/**
 * Runs one task for each key. Each caller gets its own branch, so the work stops only when every caller has
 * cancelled.
 */
export function shareByKey<Key>(start: (key: Key) => unknown): (key: Key) => Step {
  const running = new Map<Key, Step>();
  return (key) => {
    const known = running.get(key);
    if (known && !known.outcome) return chain(known);
    const step = attempt(() => start(key));
    if (!step.outcome) running.set(key, step);
    step.watch({
      settled() {
        if (running.get(key) === step) running.delete(key);
      },
    });
    return chain(step);
  };
}
