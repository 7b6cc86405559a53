export type TaskState = 'running' | 'paused' | 'fulfilled' | 'rejected' | 'cancelled';

/** The host's own `AbortSignal`, or the core of one for a program with neither DOM nor Node types. */
export type HostAbortSignal = typeof globalThis extends { AbortSignal: { prototype: infer Declared } }
  ? Declared
  : {
      readonly aborted: boolean;
      readonly reason: unknown;
      throwIfAborted(): void;
      addEventListener(type: 'abort', listener: () => void): void;
      removeEventListener(type: 'abort', listener: () => void): void;
    };

/**
 * Registers the work's handlers for pause, resume and cancel. A handler that is added when the task is already
 * paused or cancelled is called at once.
 */
export interface Controls {
  onPause(handler: () => void): void;
  onResume(handler: () => void): void;
  onCancel(handler: () => void): void;
  /** Aborted when the cancel handlers run. */
  readonly signal: HostAbortSignal;
}

export interface Settlers<T, P> {
  resolve: (value: T | PromiseLike<T>) => void;
  reject: (error: unknown) => void;
  progress: (progress: P) => void;
}

export interface TaskContext<T, P = never> extends Settlers<T, P>, Controls {}

export type Executor<T, P = never> = (context: TaskContext<T, P>) => unknown;

/** Every call is synchronous. Only a watcher with `rejected` counts as handling a rejection. */
export interface TaskWatcher<T, P> {
  progress?: (now: P, before: P | undefined) => void;
  fulfilled?: (value: T) => void;
  rejected?: (error: unknown) => void;
}

/** Calls `run` once, later. `requestAnimationFrame` and `setImmediate` are schedulers. */
export type Scheduler = (run: () => void) => unknown;

/** The progress of a combination: how many of its tasks have settled. */
export interface Tally {
  done: number;
  total: number;
}

export interface Backoff {
  firstMs: number;
  maxMs: number;
  /** Each wait is this many times the last. Default 2. */
  factor?: number;
  /** The largest fraction, from 0 to 1, taken off a wait at random. Default 0.5. */
  jitter?: number;
}

export interface RetryOptions<P = never> {
  /** How many retries may follow the first attempt: a limit of 2 allows 3 attempts. */
  limit: number;
  /** Without one, a retry starts at once. */
  backoff?: Backoff;
  /** Which errors qualify. Default: all but a cancellation. */
  when?: (error: unknown) => boolean;
  /** A wait in milliseconds that the error dictates, in place of the back-off. */
  delayFor?: (error: unknown) => number | undefined;
  /** False for an error that does not use up the limit. */
  counts?: (error: unknown) => boolean;
  /** Starts the count and the back-off again after any progress, or after progress that passes the test. */
  resetOnProgress?: boolean | ((progress: P) => boolean);
  /** Called before each wait. `attempt` is the one that failed, from 1. */
  onRetry?: (retry: { error: unknown; attempt: number; delayMs: number }) => void;
}

/** The empty tuple makes TypeScript infer a tuple from an array literal. */
export type Tasks = readonly unknown[] | [];
export type Values<List extends Tasks> = { -readonly [Index in keyof List]: Awaited<List[Index]> };
export type ValueIn<List> = List extends Iterable<infer Item> ? Awaited<Item> : never;
export type Results<List extends Tasks> = {
  -readonly [Index in keyof List]: PromiseSettledResult<Awaited<List[Index]>>;
};
