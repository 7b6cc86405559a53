import { reportStray } from './errors.ts';
import type { Progress, Step } from './step.ts';

/** Tells `origin` and all that waits on it. A report from inside a listener waits, so all hear one order. */
export function reportProgress(origin: Step, progress: unknown): void {
  if (origin.outcome) return;
  const extras = origin.extend();
  if (extras.reporting) {
    (extras.backlog ??= []).push(progress);
    return;
  }
  extras.reporting = true;
  spread(origin, { latest: progress });
  while (extras.backlog) {
    const { backlog } = extras;
    extras.backlog = undefined;
    for (const latest of backlog) spread(origin, { latest });
  }
  extras.reporting = false;
}

function spread(origin: Step, progress: Progress): void {
  const steps = [origin];
  for (const step of steps) {
    // Tasks that wait on each other in a circle never settle, but must not spin either.
    if (step === origin && steps.length > 1) continue;
    step.appendDependentsTo(steps);
    if (!step.outcome) tell(step, progress);
  }
}

function tell(step: Step, progress: Progress): void {
  const extras = step.extend();
  const before = extras.progress?.latest;
  extras.progress = progress;
  for (const watcher of extras.watchers) {
    try {
      watcher.progress?.(progress.latest, before);
    } catch (error) {
      reportStray(error);
    }
  }
}
