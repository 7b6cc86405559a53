import { checkCount, checkNumber } from './checks.ts';
import { CancelledError } from './errors.ts';
import { reportProgress } from './progress.ts';
import { reject, resolve } from './settling.ts';
import { addChild, attempt, toStep } from './starting.ts';
import { Step } from './step.ts';
import { delay } from './time.ts';
import type { Backoff, RetryOptions } from './types.ts';

/** Doubling finds the right wait in few tries; taking off up to half keeps many clients out of step. */
const DEFAULT_FACTOR = 2;
const DEFAULT_JITTER = 0.5;

/** Retries without a wait let the event loop turn this often, so that a timeout or a cancel can arrive. */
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
  let counted = 0;
  let waits = 0;

  function passOn(progress: unknown): void {
    reportProgress(step, progress);
    if (typeof resetOnProgress === 'function' ? resetOnProgress(progress) : resetOnProgress)
      counted = waits = 0;
  }

  function tryNow(): void {
    const source = attempt(() => start(++attempts));
    const child = addChild(step, source, (value) => resolve(step, value), tryLater);
    child.watch({ progress: passOn });
    if (source.progress) passOn(source.progress.latest);
  }

  function tryLater(error: unknown): void {
    if (error instanceof CancelledError || (when && !when(error))) return reject(step, error);
    if ((!counts || counts(error)) && ++counted > limit) return reject(step, error);
    const delayMs = delayFor?.(error) ?? backoffMs(backoff, waits++);
    checkNumber('delayFor', delayMs);
    onRetry?.({ error, attempt: attempts, delayMs });
    const atOnce = delayMs === 0 && attempts % ATTEMPTS_PER_TURN !== 0;
    addChild(step, atOnce ? toStep(undefined) : delay(delayMs), tryNow, (reason) => reject(step, reason));
  }

  tryNow();
  return step;
}
