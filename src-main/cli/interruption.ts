import { exitCodeAfter, stopSignals } from './exit.ts';

/**
 * Signals this close together count as one. A parent process (runtime/relaunch.ts, or npm) forwards the Ctrl-C that
 * the terminal has also sent here directly, and no person presses it twice this fast.
 */
const DUPLICATE_SIGNAL_MS = 250;

let interrupt: (exitCode: number) => void;

/** Resolves to the exit code at the first stop signal, but only after `handleStopSignals` has been called. */
export const interrupted = new Promise<number>((resolve) => {
  interrupt = resolve;
});

/** After this call the first stop signal resolves `interrupted`, for a clean stop, and a second exits at once. */
export function handleStopSignals(): Promise<number> {
  let firstAt: number | undefined;
  for (const signal of stopSignals) {
    process.on(signal, () => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > DUPLICATE_SIGNAL_MS) process.exit(exitCodeAfter(signal));
      interrupt(exitCodeAfter(signal));
    });
  }
  return interrupted;
}
