export { CancelledError, TimeoutError } from './errors.ts';
export { type Resolvers, Task } from './task.ts';
export type {
  Backoff,
  Executor,
  RetryOptions,
  Scheduler,
  Tally,
  TaskContext,
  TaskState,
  TaskWatcher,
} from './types.ts';
