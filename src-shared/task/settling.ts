// How a step comes to its outcome: Promises/A+, with a gate for pause and a way back for cancel.
import { callGuarded, CancelledError, reportStray } from './errors.ts';
import { microtaskQueue } from './microtasks.ts';
import { reconsider, refresh } from './pausing.ts';
import { reportProgress } from './progress.ts';
import { type Handler, isHandle, type Outcome, Step, stepOf } from './step.ts';

const enqueue = microtaskQueue<Step>(advance);

const outcomeOf = (error: unknown): Outcome => (error instanceof CancelledError ? 'cancelled' : 'rejected');

export function chain(source: Step, onFulfilled?: Handler, onRejected?: Handler): Step {
  const step = new Step();
  step.onFulfilled = onFulfilled;
  step.onRejected = onRejected;
  if (source.extras?.progress) step.extend().progress = source.extras.progress;
  if (source.extras?.scheduler) step.extend().scheduler = source.extras.scheduler;
  waitOn(source, step);
  return step;
}

export function resolve(step: Step, value: unknown): void {
  if ((typeof value !== 'object' || value === null) && typeof value !== 'function')
    return settle(step, 'fulfilled', value);
  if (isHandle(value)) return adopt(step, stepOf(value));
  try {
    const { then } = value as { then?: unknown };
    if (typeof then !== 'function') return settle(step, 'fulfilled', value);
    const settlers = firstCallSettles(step);
    // From a microtask, so that thenables nested to any depth cannot overflow the stack.
    void Promise.resolve()
      .then(() => void Reflect.apply(then, value, [settlers.resolve, settlers.reject]))
      .catch(settlers.reject);
  } catch (error) {
    reject(step, error);
  }
}

export function reject(step: Step, error: unknown): void {
  settle(step, outcomeOf(error), error);
}

/** A `resolve` and a `reject` to hand out. Only the first call of either counts. */
export function firstCallSettles(step: Step): Record<'resolve' | 'reject', (result: unknown) => void> {
  let called = false;
  const once = (settler: typeof resolve) => (result: unknown) => {
    if (called) return;
    called = true;
    settler(step, result);
  };
  return { resolve: once(resolve), reject: once(reject) };
}

/** Rejects `first` with `error` at once, and cancels all the work that nothing else is waiting for. */
export function abort(first: Step, error: unknown): void {
  if (first.outcome) return;
  const cancellation =
    error instanceof CancelledError ? error : new CancelledError(undefined, { cause: error });
  const aborted = [first];
  const spared: Step[] = [];
  for (const step of aborted) {
    const sources = step.sources();
    if (step.upstream && !step.upstream.outcome) step.upstream.removeDependent(step);
    const reason = step === first ? error : cancellation;
    record(step, outcomeOf(reason), reason);
    for (const source of sources) (source.dependents ? spared : aborted).push(source);
  }
  // From the work outwards, the order in which a failure would have come.
  aborted.reverse();
  for (const step of aborted) {
    if (step.onRejected) enqueue(step);
    wakeDependents(step);
  }
  for (const step of aborted) {
    step.extras?.work?.cancel(step.result);
    letGo(step);
  }
  spared.forEach(reconsider);
}

export function markHandled({ extras }: Step): void {
  extras?.unhandled?.catch(() => undefined);
  if (extras) extras.unhandled = undefined;
}

function settle(step: Step, outcome: Outcome, result: unknown): void {
  if (step.outcome) return;
  record(step, outcome, result);
  wakeDependents(step);
  if (step.extras) letGo(step);
}

function record(step: Step, outcome: Outcome, result: unknown): void {
  step.outcome = outcome;
  step.result = result;
  step.upstream = step.onFulfilled = undefined;
}

function wakeDependents(step: Step): void {
  const { dependents } = step;
  step.dependents = undefined;
  if (dependents instanceof Set) for (const dependent of dependents) enqueue(dependent);
  else if (dependents) enqueue(dependents);
  else if (step.outcome === 'rejected' && !step.extras?.watchers.some((watcher) => watcher.handlesRejection))
    step.extend().unhandled = Promise.reject(step.result);
}

function letGo({ extras }: Step): void {
  if (!extras) return;
  const { work, watchers, children } = extras;
  extras.work = extras.children = extras.parked = undefined;
  extras.watchers = [];
  work?.finish();
  let cancellation: CancelledError | undefined;
  for (const child of children ?? []) abort(child, (cancellation ??= new CancelledError()));
  for (const { settled } of watchers) if (settled) callGuarded(settled);
}

function waitOn(source: Step, step: Step): void {
  step.upstream = source;
  if (source.outcome) {
    markHandled(source);
    return enqueue(step);
  }
  source.addDependent(step);
  if (source.hold || step.hold) reconsider(source);
  if (source.paused) refresh([step]);
}

function adopt(step: Step, source: Step): void {
  if (source === step) return reject(step, new TypeError('A task cannot wait for itself'));
  // Work that was started for a task which is already cancelled is not wanted either.
  if (step.outcome) return abort(chain(source), new CancelledError());
  waitOn(source, step);
  if (source.progress) reportProgress(step, source.progress.latest);
}

/** Moves on a step whose upstream has settled, or which was cancelled before its handler could run. */
function advance(step: Step, onScheduler = false): void {
  if (step.paused) refresh([step]);
  const source = step.outcome ? step : step.upstream;
  if (!source?.outcome) return;
  const handler = source.outcome === 'fulfilled' ? step.onFulfilled : step.onRejected;
  if (!handler) {
    step.onRejected = undefined;
    settle(step, source.outcome, source.result);
  } else if (step.hold && !step.outcome) step.extend().parked = () => enqueue(step);
  else if (step.extras?.scheduler && !onScheduler) schedule(step, step.extras.scheduler);
  else runHandler(step, handler, source.result);
}

function schedule(step: Step, scheduler: (run: () => void) => unknown): void {
  try {
    scheduler(() => advance(step, true));
  } catch (error) {
    step.onRejected = undefined;
    reject(step, error);
  }
}

function runHandler(step: Step, handler: Handler, input: unknown): void {
  step.upstream = step.onFulfilled = step.onRejected = undefined;
  try {
    resolve(step, handler(input));
  } catch (error) {
    if (!step.outcome) reject(step, error);
    else if (!(error instanceof CancelledError)) reportStray(error);
  }
}
