// How a step settles: the Promises/A+ resolution procedure, extended so that handlers wait while a step is paused,
// and so that a cancel propagates upstream.
import { callGuarded, CancelledError, reportUncaught } from './errors.ts';
import { microtaskQueue } from './microtasks.ts';
import { updateSuspension, refreshPaused } from './pausing.ts';
import { reportProgress } from './progress.ts';
import { type Handler, isHandle, type Outcome, Step, stepOf } from './step.ts';

const enqueue = microtaskQueue<Step>(advance);

const outcomeOf = (error: unknown): Outcome => (error instanceof CancelledError ? 'cancelled' : 'rejected');

/** Creates a step that waits on `source`, as `then` does. */
export function chain(source: Step, onFulfilled?: Handler, onRejected?: Handler): Step {
  const step = new Step();
  step.onFulfilled = onFulfilled;
  step.onRejected = onRejected;
  if (source.extras?.progress) step.ensureExtras().progress = source.extras.progress;
  if (source.extras?.scheduler) step.ensureExtras().scheduler = source.extras.scheduler;
  waitOn(source, step);
  return step;
}

/** Fulfils `step` with `value`, or makes it follow `value` if that is a task or another thenable. */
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
      .then(() => {
        Reflect.apply(then, value, [settlers.resolve, settlers.reject]);
      })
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
  const stillNeeded: Step[] = [];
  for (const step of aborted) {
    const sources = step.sources();
    if (step.upstream && !step.upstream.outcome) step.upstream.removeDependent(step);
    const reason = step === first ? error : cancellation;
    record(step, outcomeOf(reason), reason);
    for (const source of sources) {
      if (source.dependents) stillNeeded.push(source);
      else aborted.push(source);
    }
  }
  // Upstream steps go first, which is the order in which a failure would have propagated.
  aborted.reverse();
  for (const step of aborted) {
    if (step.onRejected) enqueue(step);
    wakeDependents(step);
  }
  for (const step of aborted) {
    step.extras?.work?.cancel(step.result);
    cleanUp(step);
  }
  stillNeeded.forEach(updateSuspension);
}

/** Keeps the host from reporting the step's rejection as unhandled. */
export function markHandled({ extras }: Step): void {
  extras?.unhandled?.catch(() => undefined);
  if (extras) extras.unhandled = undefined;
}

function settle(step: Step, outcome: Outcome, result: unknown): void {
  if (step.outcome) return;
  record(step, outcome, result);
  wakeDependents(step);
  if (step.extras) cleanUp(step);
}

function record(step: Step, outcome: Outcome, result: unknown): void {
  step.outcome = outcome;
  step.result = result;
  step.upstream = undefined;
  step.onFulfilled = undefined;
}

/** Queues the dependents of a settled step. A rejection that nothing handles is handed to the host to report. */
function wakeDependents(step: Step): void {
  const { dependents } = step;
  step.dependents = undefined;
  if (dependents instanceof Set) for (const dependent of dependents) enqueue(dependent);
  else if (dependents) enqueue(dependents);
  else if (step.outcome === 'rejected' && !step.extras?.watchers.some((watcher) => watcher.handlesRejection))
    step.ensureExtras().unhandled = Promise.reject(step.result);
}

/** Drops a settled step's handlers, cancels its remaining children and notifies its watchers. */
function cleanUp({ extras }: Step): void {
  if (!extras) return;
  const { work, watchers, children } = extras;
  extras.work = undefined;
  extras.children = undefined;
  extras.deferred = undefined;
  extras.watchers = [];
  work?.finish();
  if (children?.size) {
    const cancellation = new CancelledError();
    for (const child of children) abort(child, cancellation);
  }
  for (const { settled } of watchers) if (settled) callGuarded(settled);
}

function waitOn(source: Step, step: Step): void {
  step.upstream = source;
  if (source.outcome) {
    markHandled(source);
    return enqueue(step);
  }
  source.addDependent(step);
  if (source.suspension || step.suspension) updateSuspension(source);
  if (source.paused) refreshPaused([step]);
}

/** Makes `step` follow the outcome and progress of `source`, the task that it was resolved with. */
function adopt(step: Step, source: Step): void {
  if (source === step) return reject(step, new TypeError('A task cannot wait for itself'));
  // Work that was started for a task which is already cancelled is not wanted either.
  if (step.outcome) return abort(chain(source), new CancelledError());
  waitOn(source, step);
  if (source.progress) reportProgress(step, source.progress.latest);
}

/** Runs the handler of a step whose upstream has settled, or which was cancelled before its handler could run. */
function advance(step: Step, onScheduler = false): void {
  if (step.paused) refreshPaused([step]);
  const source = step.outcome ? step : step.upstream;
  if (!source?.outcome) return;
  const handler = source.outcome === 'fulfilled' ? step.onFulfilled : step.onRejected;
  if (!handler) {
    step.onRejected = undefined;
    settle(step, source.outcome, source.result);
  } else if (step.suspension && !step.outcome) step.ensureExtras().deferred = () => enqueue(step);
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
  step.upstream = undefined;
  step.onFulfilled = undefined;
  step.onRejected = undefined;
  try {
    resolve(step, handler(input));
  } catch (error) {
    if (!step.outcome) reject(step, error);
    else if (!(error instanceof CancelledError)) reportUncaught(error);
  }
}
