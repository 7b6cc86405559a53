import { checkNumber } from './checks.ts';
import { Countdown } from './countdown.ts';
import { CancelledError, TimeoutError } from './errors.ts';
import { abort, chain, resolve } from './settling.ts';
import { workOf } from './starting.ts';
import { Handle, Step } from './step.ts';

/** A countdown that stops while `step` is paused, and ends with it. */
function startClock(step: Step, ms: number, expire: () => void): Countdown {
  const clock = new Countdown(ms, expire);
  if (step.outcome) return clock;
  const work = workOf(step);
  work.onPause(() => clock.pause());
  work.onResume(() => clock.resume());
  step.watch({ settled: () => clock.stop() });
  clock.start();
  return clock;
}

export function delay(ms: number): Step {
  checkNumber('delay', ms);
  const step = new Step();
  startClock(step, ms, () => resolve(step, undefined));
  return step;
}

function chainWithTimeout(source: Step, ms: number, message: string): { step: Step; clock: Countdown } {
  const step = chain(source);
  const clock = startClock(step, ms, () => {
    if (!source.outcome) abort(step, new TimeoutError(message));
  });
  return { step, clock };
}

export function timeout(source: Step, ms: number): Step {
  checkNumber('timeout', ms);
  if (source.outcome) return chain(source);
  return chainWithTimeout(source, ms, `The task took longer than ${ms} ms`).step;
}

export function idleTimeout(source: Step, ms: number): Step {
  checkNumber('idleTimeout', ms);
  if (source.outcome) return chain(source);
  const { step, clock } = chainWithTimeout(source, ms, `The task made no progress for ${ms} ms`);
  step.watch({
    progress() {
      if (clock.counting) clock.start();
    },
  });
  return step;
}

export function atLeast(source: Step, ms: number): Step {
  checkNumber('atLeast', ms);
  const elapsed = new Step();
  const afterwards = (getResult: () => unknown): Handle => new Handle(chain(elapsed, getResult));
  const step = chain(
    source,
    (value) => afterwards(() => value),
    (error) => {
      if (error instanceof CancelledError) throw error;
      return afterwards(() => {
        throw error;
      });
    },
  );
  startClock(step, ms, () => resolve(elapsed, undefined));
  return step;
}
