// Results go to standard output and all else to standard error, always as lines that are safe for a terminal.
import { printable, withoutLogins } from './text.ts';

/** Keeps a write of a long list to about a megabyte, far below the longest possible string. */
const LINES_IN_A_WRITE = 4096;

const lastWrites = new Map<NodeJS.WriteStream, Promise<void>>();
let lostResults: Error | undefined;

function write(stream: NodeJS.WriteStream, lines: readonly string[]): void {
  // A reader that went away, as `head` does, must not stop the work.
  if (!lastWrites.has(stream)) stream.on('error', noteError);
  for (let start = 0; start < lines.length; start += LINES_IN_A_WRITE) {
    const text = lines
      .slice(start, start + LINES_IN_A_WRITE)
      .map(printable)
      .join('\n');
    lastWrites.set(stream, new Promise((resolve) => stream.write(`${text}\n`, () => resolve())));
  }
}

function noteError(this: NodeJS.WriteStream, error: NodeJS.ErrnoException): void {
  if (this === process.stdout && error.code !== 'EPIPE') lostResults ??= error;
}

export const print = (lines: readonly string[]): void => write(process.stdout, lines);

export const tell = (lines: readonly string[]): void => write(process.stderr, lines);

export const complain = (message: string): void => tell([`winch: ${withoutLogins(message)}`]);

/** Waits for all that was written. False if results could not be, as on a full disk. */
export async function flush(): Promise<boolean> {
  await lastWrites.get(process.stdout);
  if (lostResults) complain(`The output could not be written (${lostResults.message})`);
  await lastWrites.get(process.stderr);
  return !lostResults;
}
