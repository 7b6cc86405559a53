import type { Task } from '../../../src-shared/task/index.ts';

/** Waits for `task`, and cancels the task if `signal` aborts first. */
export async function awaitTask<T>(signal: AbortSignal, task: Task<T, unknown>): Promise<T> {
  if (task.state === 'fulfilled') return task.value as T;
  const cancel = (): void => task.cancel();
  if (signal.aborted) cancel();
  signal.addEventListener('abort', cancel);
  try {
    return await task;
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}
