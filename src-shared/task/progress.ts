import { reportStray } from './errors.ts';
import { NO_PROGRESS, type Step } from './step.ts';

/** Tells `origin` and all that waits on it. A report from inside a listener waits, so all hear one order. */
export function reportProgress(origin: Step, progress: unknown): void {
  if (origin.outcome) return;
  const extras = origin.extend();
  if (extras.reporting) {
    (extras.backlog ??= []).push(progress);
    return;
  }
  extras.reporting = true;
  spread(origin, progress);
  while (extras.backlog) {
    const { backlog } = extras;
    extras.backlog = undefined;
    for (const next of backlog) spread(origin, next);
  }
  extras.reporting = false;
}

function spread(origin: Step, progress: unknown): void {
  const steps = [origin];
  for (const step of steps) {
    // Tasks that wait on each other in a circle never settle, but must not spin either.
    if (step === origin && steps.length > 1) continue;
    step.appendDependentsTo(steps);
    if (!step.outcome) tell(step, progress);
  }
}

function tell(step: Step, progress: unknown): void {
  const before = step.progress === NO_PROGRESS ? undefined : step.progress;
  step.progress = progress;
  if (!step.extras) return;
  for (const watcher of step.extras.watchers) {
    try {
      watcher.progress?.(progress, before);
    } catch (error) {
      reportStray(error);
    }
  }
}
