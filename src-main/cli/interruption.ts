import { exitCodeAfter, stopSignals } from './exit.ts';

/** A launcher, ours or npm's, passes on a Ctrl-C that the terminal also sent here. No hand repeats it this fast. */
const ECHO_MS = 250;

let interrupt: (exitCode: number) => void;

/** Resolves to the exit code at the first signal, but only in a command that has called `interruption`. */
export const interrupted = new Promise<number>((resolve) => (interrupt = resolve));

/** From now on the first signal lets the command stop in order, and a second exits at once. */
export function interruption(): Promise<number> {
  let firstAt: number | undefined;
  for (const signal of stopSignals) {
    process.on(signal, () => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > ECHO_MS) process.exit(exitCodeAfter(signal));
      interrupt(exitCodeAfter(signal));
    });
  }
  return interrupted;
}
