/** What a cancelled task rejects with. It is never retried, and never reported as unhandled. */
export class CancelledError extends Error {
  override readonly name = 'CancelledError';

  constructor(message = 'The task was cancelled', options?: { cause?: unknown }) {
    // Cancelling is routine, and in V8 a stack trace would be nearly all of its cost.
    const host = Error as { stackTraceLimit?: number };
    const { stackTraceLimit } = host;
    if (stackTraceLimit) Reflect.set(host, 'stackTraceLimit', 0);
    super(message, options);
    if (stackTraceLimit) Reflect.set(host, 'stackTraceLimit', stackTraceLimit);
  }
}

/** What `timeout` and `idleTimeout` reject with. */
export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';

  constructor(message = 'The task timed out') {
    super(message);
  }
}

/** Reports an error that has no task to reject, without stopping the program. */
export function reportUncaught(error: unknown): void {
  const host: { reportError?(error: unknown): void; console: Console } = globalThis;
  if (host.reportError) host.reportError(error);
  else host.console.error(error);
}

/** Calls a user's listener. Whatever it throws is reported, and does not reach the caller. */
export function callGuarded<Arguments extends unknown[]>(
  listener: (...values: Arguments) => void,
  ...values: Arguments
): void {
  try {
    listener(...values);
  } catch (error) {
    reportUncaught(error);
  }
}
