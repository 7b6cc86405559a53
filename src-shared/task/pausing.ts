import type { Hold, Step } from './step.ts';

export function pause(step: Step): void {
  if (step.outcome) return;
  if (step.hold) step.hold = 'own';
  else hold(step, 'own');
}

/** Reaches the running work even from a step that was not itself paused. */
export function resume(step: Step): void {
  if (!step.outcome) release(step, () => true);
}

/** Holds `first`, and all the work that nothing else is waiting for. */
export function hold(first: Step, reason: Hold): void {
  first.hold = reason;
  const held = [first];
  for (const step of held) {
    for (const source of step.sources()) {
      if (source.hold || source.awaited) continue;
      source.hold = 'inherited';
      held.push(source);
    }
  }
  refresh(held.reverse());
}

/** After its dependents change: shared work runs for as long as one of them is not paused. */
export function reconsider(step: Step): void {
  if (step.outcome || step.hold === 'own') return;
  const { awaited } = step;
  if (step.hold && awaited) release(step, (source) => source.hold === 'inherited');
  else if (!step.hold && !awaited) hold(step, 'inherited');
}

/** Works out `paused` for `steps` and all that waits on them, and only then runs anybody's code. */
export function refresh(steps: Step[]): void {
  for (const step of steps) {
    const paused = !step.outcome && (step.hold !== undefined || step.upstream?.paused === true);
    if (paused === step.paused) continue;
    step.extend().paused = paused;
    step.appendDependentsTo(steps);
  }
  for (const step of steps) {
    const { extras } = step;
    if (!extras || step.outcome) continue;
    extras.work?.setPaused(step.paused);
    const { parked } = extras;
    if (!parked || step.hold) continue;
    extras.parked = undefined;
    parked();
  }
}

function release(first: Step, reaches: (source: Step) => boolean): void {
  const released = new Set([first]);
  for (const step of released) {
    step.hold = undefined;
    for (const source of step.sources()) if (reaches(source)) released.add(source);
  }
  refresh([...released].reverse());
}
