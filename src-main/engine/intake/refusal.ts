import * as v from 'valibot';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { limits } from '../../../src-shared/contract/limits.ts';
import type { LineProblem } from '../../../src-shared/contract/reading.ts';

/** Enough to recognise a line, and short enough for one row of a terminal. */
const excerptCharacters = 80;

export function refuse(reason: string, field?: string): never {
  throw new CommandError('invalid', reason, field);
}

export function checked<Output>(schema: v.GenericSchema<unknown, Output>, input: unknown): Output {
  const result = v.safeParse(schema, input, { abortEarly: true });
  return result.success ? result.output : refuse(result.issues[0].message);
}

/** The result, or the refusal in its place. Any other error is a bug, and is thrown on. */
export function attempt<Result>(read: () => Result): Result | CommandError {
  try {
    return read();
  } catch (error) {
    if (error instanceof CommandError) return error;
    throw error;
  }
}

export function checkLinkCount(count: number): void {
  if (count > limits.links) refuse(`At most ${limits.links.toLocaleString('en')} links can be read at once`);
}

export function checkListSize(bytes: number): void {
  if (bytes > limits.listBytes) refuse(`A list can have at most ${limits.listBytes / 1024 ** 2} MiB`);
}

/** Stops before whatever could be a secret: a login, a query, or the value of a header, option or cookie. */
function excerpt(line: string): string {
  const text = line.trim();
  const at = text.lastIndexOf('@');
  const scheme = /^[a-z]+:\/\//i.exec(text)?.[0] ?? '';
  const safe = at < 0 ? text : `${scheme}…${text.slice(at)}`;
  const [start = ''] = safe.slice(0, excerptCharacters).split(/[?=\t]|:(?!\/\/|\d+\/)|(?<!\S)--?[a-z]/i, 1);
  return start.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, '\ufffd').trimEnd() + (start === safe ? '' : '…');
}

export function problemAt(line: number, text: string, reason: string): LineProblem {
  return { line, text: excerpt(text), reason };
}
