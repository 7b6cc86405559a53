// Helpers for rejecting invalid input and for reporting the line at fault.
import * as v from 'valibot';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { limits } from '../../../src-shared/contract/limits.ts';
import type { LineProblem, ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';

/** Enough to recognise a line, and short enough for one row of a terminal. */
const MAX_EXCERPT_CHARACTERS = 80;

export function rejectInput(reason: string, field?: string): never {
  throw new CommandError('invalid', reason, field);
}

/** Returns `input` as `schema` parses it, or throws a CommandError. */
export function parseWith<Output>(schema: v.GenericSchema<unknown, Output>, input: unknown): Output {
  const result = v.safeParse(schema, input, { abortEarly: true });
  return result.success ? result.output : rejectInput(result.issues[0].message);
}

/** Returns the result of `read`, or the CommandError that it throws. Any other error is a bug, and is rethrown. */
export function catchCommandError<Result>(read: () => Result): Result | CommandError {
  try {
    return read();
  } catch (error) {
    if (error instanceof CommandError) return error;
    throw error;
  }
}

export function checkLinkCount(count: number): void {
  if (count > limits.links)
    rejectInput(`At most ${limits.links.toLocaleString('en')} links can be read at once`);
}

export function checkListSize(bytes: number): void {
  if (bytes > limits.listBytes) rejectInput(`A list can have at most ${limits.listBytes / 1024 ** 2} MiB`);
}

/**
 * The start of a line, safe to display. It omits whatever could be a secret: a login, a query, or the value of a
 * header, option or cookie.
 */
function excerpt(line: string): string {
  const text = line.trim();
  const at = text.lastIndexOf('@');
  const scheme = /^[a-z]+:\/\//i.exec(text)?.[0] ?? '';
  const safe = at < 0 ? text : `${scheme}…${text.slice(at)}`;
  const [start = ''] = safe
    .slice(0, MAX_EXCERPT_CHARACTERS)
    .split(/[?=\t]|:(?!\/\/|\d+\/)|(?<!\S)--?[a-z]/i, 1);
  return start.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, '\ufffd').trimEnd() + (start === safe ? '' : '…');
}

export function problemAt(line: number, text: string, reason: string): LineProblem {
  return { line, text: excerpt(text), reason };
}

/** The result for content that is refused whole. */
export function refusal(reason: string, line = 1): ParsedLinks {
  return { requests: [], problems: [problemAt(line, '', reason)] };
}

/** Adds what `read` returns to `parsed`. If `read` rejects its input, adds a problem for the line instead. */
export function collect(
  parsed: ParsedLinks,
  line: number,
  text: string,
  read: () => DownloadRequest[],
): void {
  const result = catchCommandError(read);
  if (result instanceof CommandError) parsed.problems.push(problemAt(line, text, result.message));
  else for (const request of result) parsed.requests.push(request);
  checkLinkCount(parsed.requests.length + parsed.problems.length);
}
