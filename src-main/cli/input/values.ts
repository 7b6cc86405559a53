import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Login } from '../../../src-shared/contract/request.ts';
import { expandHome } from '../../engine/files/user-folders.ts';

export const invalid = (message: string): CommandError => new CommandError('invalid', message);

/** Runs `read`, and puts `source` before the reason if it refuses. */
export function naming<T>(source: string, read: () => T): T {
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
): T | undefined => (text === undefined ? undefined : naming(flag, () => read(text)));

/** Only digits, unlike `Number`, which takes `0x10`, `1e1` and nothing at all. A schema refuses the NaN. */
export const readWholeNumber = (text: string): number => (/^\d+$/.test(text) ? Number(text) : NaN);

export function readLogin(text: string): Login {
  const colon = text.indexOf(':');
  if (colon < 0) throw invalid('A login is written as user:password');
  return { user: text.slice(0, colon), password: text.slice(colon + 1) };
}

/** Makes it absolute, because the engine may be in a process with another current folder. */
export function readFolder(text: string): string {
  if (!text) throw invalid('A folder cannot be empty');
  return path.resolve(expandHome(text));
}
