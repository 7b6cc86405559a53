import type { Scheduler } from '../../../src-shared/task/index.ts';

const waiting: (() => void)[] = [];

function runNext(): void {
  const run = waiting.shift();
  if (waiting.length > 0) setImmediate(runNext);
  run?.();
}

/**
 * Runs one piece of work in each turn of the event loop. Small replies come in bursts, and each connection should
 * get its next request before the work on the others' replies is done.
 */
export const inTurn: Scheduler = (run) => {
  if (waiting.push(run) === 1) setImmediate(runNext);
};
