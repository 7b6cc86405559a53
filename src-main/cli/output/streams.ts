// Results go to standard output and all else to standard error, always as lines that are safe for a terminal.
import { printable, withoutLogins } from './text.ts';

/** Keeps a write of a long list to about a megabyte, far below the longest possible string. */
const MAX_LINES_PER_WRITE = 4096;

const lastWrites = new Map<NodeJS.WriteStream, Promise<void>>();
let stdoutError: Error | undefined;

function write(stream: NodeJS.WriteStream, lines: readonly string[]): void {
  // An unhandled error would crash the process, and a closed pipe (as after `| head`) must not stop a download.
  if (!lastWrites.has(stream)) stream.on('error', recordError);
  for (let start = 0; start < lines.length; start += MAX_LINES_PER_WRITE) {
    const text = lines
      .slice(start, start + MAX_LINES_PER_WRITE)
      .map(printable)
      .join('\n');
    lastWrites.set(stream, new Promise((resolve) => stream.write(`${text}\n`, () => resolve())));
  }
}

function recordError(this: NodeJS.WriteStream, error: NodeJS.ErrnoException): void {
  if (this === process.stdout && error.code !== 'EPIPE') stdoutError ??= error;
}

/** Prints results, on standard output. */
export const print = (lines: readonly string[]): void => write(process.stdout, lines);

/** Prints progress and hints, on standard error. */
export const printMessage = (lines: readonly string[]): void => write(process.stderr, lines);

/** Prints an error on standard error, without the login of any link in it. */
export const printError = (message: string): void => printMessage([`winch: ${withoutLogins(message)}`]);

/** Waits for all pending writes. Returns false if standard output could not be written, as on a full disk. */
export async function flush(): Promise<boolean> {
  await lastWrites.get(process.stdout);
  if (stdoutError) printError(`The output could not be written (${stdoutError.message})`);
  await lastWrites.get(process.stderr);
  return !stdoutError;
}
