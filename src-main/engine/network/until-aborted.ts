import type { Task } from '../../../src-shared/task/index.ts';

/** Awaits a task from an async function. A cancel does not reach into such a function, except through its signal. */
export function untilAborted<T>(task: Task<T, unknown>, signal: AbortSignal): Promise<T> {
  const cancel = (): void => task.cancel();
  if (signal.aborted) cancel();
  signal.addEventListener('abort', cancel);
  return Promise.resolve(task).finally(() => signal.removeEventListener('abort', cancel));
}
