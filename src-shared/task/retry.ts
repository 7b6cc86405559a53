import { checkCount, checkNumber } from './checks.ts';
import { CancelledError } from './errors.ts';
import { reportProgress } from './progress.ts';
import { reject, resolve } from './settling.ts';
import { addChild, attempt, toStep } from './starting.ts';
import { Step } from './step.ts';
import { delay } from './time.ts';
import type { Backoff, RetryOptions } from './types.ts';

/** Doubling reaches a long enough delay in few attempts. */
const DEFAULT_FACTOR = 2;
/** Taking up to half off each delay, at random, keeps many clients from retrying at the same moment. */
const DEFAULT_JITTER = 0.5;

/**
 * Retries with no delay yield to the event loop after this many attempts, so that a timeout or a cancel can
 * arrive.
 */
const ATTEMPTS_PER_TURN = 1000;

function checkOptions({ limit, backoff }: RetryOptions<unknown>): void {
  checkCount('limit', limit);
  if (!backoff) return;
  checkNumber('backoff.firstMs', backoff.firstMs);
  checkNumber('backoff.maxMs', backoff.maxMs);
  checkNumber('backoff.factor', backoff.factor ?? DEFAULT_FACTOR, 1);
  checkNumber('backoff.jitter', backoff.jitter ?? DEFAULT_JITTER, 0, 1);
}

function backoffMs(backoff: Backoff | undefined, earlierWaits: number): number {
  if (!backoff?.firstMs) return 0;
  const { firstMs, maxMs, factor = DEFAULT_FACTOR, jitter = DEFAULT_JITTER } = backoff;
  return Math.min(firstMs * factor ** earlierWaits, maxMs) * (1 - jitter * Math.random());
}

export function retry(start: (attempt: number) => unknown, options: RetryOptions<unknown>): Step {
  checkOptions(options);
  const { limit, backoff, when, delayFor, counts, resetOnProgress, onRetry } = options;
  const step = new Step();
  let attempts = 0;
  let countedFailures = 0;
  let waits = 0;

  function forwardProgress(progress: unknown): void {
    reportProgress(step, progress);
    const resets = typeof resetOnProgress === 'function' ? resetOnProgress(progress) : resetOnProgress;
    if (resets) {
      countedFailures = 0;
      waits = 0;
    }
  }

  function nextBackoffMs(): number {
    const delayMs = backoffMs(backoff, waits);
    waits++;
    return delayMs;
  }

  function startAttempt(): void {
    attempts++;
    const source = attempt(() => start(attempts));
    const child = addChild(step, source, (value) => resolve(step, value), onFailure);
    child.watch({ progress: forwardProgress });
    if (source.progress) forwardProgress(source.progress.latest);
  }

  function onFailure(error: unknown): void {
    if (error instanceof CancelledError || (when && !when(error))) return reject(step, error);
    if (!counts || counts(error)) {
      countedFailures++;
      if (countedFailures > limit) return reject(step, error);
    }
    const delayMs = delayFor?.(error) ?? nextBackoffMs();
    checkNumber('delayFor', delayMs);
    onRetry?.({ error, attempt: attempts, delayMs });
    const atOnce = delayMs === 0 && attempts % ATTEMPTS_PER_TURN !== 0;
    addChild(step, atOnce ? toStep(undefined) : delay(delayMs), startAttempt, (reason) =>
      reject(step, reason),
    );
  }

  startAttempt();
  return step;
}
