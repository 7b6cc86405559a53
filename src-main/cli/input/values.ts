// Parsers for the values of single flags, and the errors that they throw.
import path from 'node:path';
import { BROWSER_USER_AGENT } from '../../../src-shared/browser-user-agent.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { validate } from '../../../src-shared/contract/dispatch.ts';
import { fingerprintSchema, userAgentSchema, type Login } from '../../../src-shared/contract/request.ts';
import { expandHome } from '../../engine/files/user-folders.ts';

export const invalid = (message: string): CommandError => new CommandError('invalid', message);

/** Runs `read`. If it rejects its input, the error's message is prefixed with `source`, such as a flag's name. */
export function labelErrors<T>(source: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof CommandError ? invalid(`${source}: ${error.message}`) : error;
  }
}

/** Reads the value of a flag, if it was given. */
export const readFlag = <T>(
  flag: string,
  text: string | undefined,
  read: (text: string) => T,
): T | undefined => (text === undefined ? undefined : labelErrors(flag, () => read(text)));

/** Accepts only digits, unlike `Number`, which takes `0x10`, `1e1` and ''. Else NaN, which the caller must reject. */
export const readWholeNumber = (text: string): number => (/^\d+$/.test(text) ? Number(text) : NaN);

export const readFingerprint = (text: string): string => validate(fingerprintSchema, text);

export const readUserAgent = (text: string): string =>
  text === 'browser' ? BROWSER_USER_AGENT : validate(userAgentSchema, text);

export function readLogin(text: string): Login {
  const colon = text.indexOf(':');
  if (colon < 0) throw invalid('A login is written as user:password');
  return { user: text.slice(0, colon), password: text.slice(colon + 1) };
}

/** Returns an absolute path, because the engine may run in a process with another current folder. */
export function readFolder(text: string): string {
  if (!text) throw invalid('A folder cannot be empty');
  return path.resolve(expandHome(text));
}
