// Propagates pause and resume through the graph of steps, which step.ts describes. A step is "suspended" when it
// must not run, and also reads as "paused" when it merely waits on a paused step.
import type { Suspension, Step } from './step.ts';

export function pause(step: Step): void {
  if (step.outcome) return;
  if (step.suspension) step.suspension = 'own';
  else suspend(step, 'own');
}

/** Resumes everything that `step` waits on, even if `step` was not itself paused. */
export function resume(step: Step): void {
  if (!step.outcome) unsuspend(step, () => true);
}

/** Suspends `first`, and each step that it waits on for which no running branch is also waiting. */
export function suspend(first: Step, reason: Suspension): void {
  first.suspension = reason;
  const suspended = [first];
  for (const step of suspended) {
    for (const source of step.sources()) {
      if (source.suspension || source.hasActiveDependent) continue;
      source.suspension = 'inherited';
      suspended.push(source);
    }
  }
  refreshPaused(suspended.reverse());
}

/** Call after the dependents of `step` change: shared work runs for as long as one dependent is not suspended. */
export function updateSuspension(step: Step): void {
  if (step.outcome || step.suspension === 'own') return;
  const { hasActiveDependent } = step;
  if (step.suspension && hasActiveDependent) unsuspend(step, (source) => source.suspension === 'inherited');
  else if (!step.suspension && !hasActiveDependent) suspend(step, 'inherited');
}

/**
 * Recomputes `paused` for `steps` and all their dependents. Users' handlers run only afterwards, so that they see
 * a consistent state.
 */
export function refreshPaused(steps: Step[]): void {
  for (const step of steps) {
    const paused = !step.outcome && (step.suspension !== undefined || step.upstream?.paused === true);
    if (paused === step.paused) continue;
    step.ensureExtras().paused = paused;
    step.appendDependentsTo(steps);
  }
  for (const step of steps) {
    const { extras } = step;
    if (!extras || step.outcome) continue;
    extras.work?.setPaused(step.paused);
    const { deferred } = extras;
    if (!deferred || step.suspension) continue;
    extras.deferred = undefined;
    deferred();
  }
}

/** Lifts the suspension of `first` and, transitively, of each step that it waits on for which `reaches` is true. */
function unsuspend(first: Step, reaches: (source: Step) => boolean): void {
  const released = new Set([first]);
  for (const step of released) {
    step.suspension = undefined;
    for (const source of step.sources()) if (reaches(source)) released.add(source);
  }
  refreshPaused([...released].reverse());
}
