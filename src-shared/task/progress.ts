import { reportUncaught } from './errors.ts';
import type { Progress, Step } from './step.ts';

/**
 * Reports progress to `origin` and all its dependents. A report made from inside a listener is queued, so that
 * every listener sees reports in the same order.
 */
export function reportProgress(origin: Step, progress: unknown): void {
  if (origin.outcome) return;
  const extras = origin.ensureExtras();
  if (extras.reporting) {
    extras.backlog ??= [];
    extras.backlog.push(progress);
    return;
  }
  extras.reporting = true;
  broadcast(origin, { latest: progress });
  while (extras.backlog) {
    const { backlog } = extras;
    extras.backlog = undefined;
    for (const latest of backlog) broadcast(origin, { latest });
  }
  extras.reporting = false;
}

function broadcast(origin: Step, progress: Progress): void {
  const steps = [origin];
  for (const step of steps) {
    // Tasks that wait on each other in a cycle never settle, but must not cause an endless loop here.
    if (step === origin && steps.length > 1) continue;
    step.appendDependentsTo(steps);
    if (!step.outcome) notifyWatchers(step, progress);
  }
}

function notifyWatchers(step: Step, progress: Progress): void {
  const extras = step.ensureExtras();
  const before = extras.progress?.latest;
  extras.progress = progress;
  for (const watcher of extras.watchers) {
    try {
      watcher.progress?.(progress.latest, before);
    } catch (error) {
      reportUncaught(error);
    }
  }
}
