/** What a cancelled task rejects with. It is never retried, and never reported as unhandled. */
export class CancelledError extends Error {
  override readonly name = 'CancelledError';

  constructor(message = 'The task was cancelled', options?: { cause?: unknown }) {
    super(message, options);
  }
}

/** What `timeout` and `idleTimeout` reject with. */
export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';

  constructor(message = 'The task timed out') {
    super(message);
  }
}

/** Makes known an error that has no task to reject, without stopping the program. */
export function reportStray(error: unknown): void {
  const host: { reportError?(error: unknown): void; console: Console } = globalThis;
  if (host.reportError) host.reportError(error);
  else host.console.error(error);
}

export function callGuarded<Arguments extends unknown[]>(
  listener: (...values: Arguments) => void,
  ...values: Arguments
): void {
  try {
    listener(...values);
  } catch (error) {
    reportStray(error);
  }
}
