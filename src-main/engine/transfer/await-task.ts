import type { Task } from '../../../src-shared/task/index.ts';

/** Waits for a task from inside an attempt, and cancels it if the attempt is. */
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
