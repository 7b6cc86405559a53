import path from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * The links and files that the app was launched with. Paths are absolute, because they may be passed to a running
 * instance with another working directory.
 */
export interface LaunchInput {
  links: string[];
  files: string[];
}

/** A scheme needs at least two characters, so that a Windows drive letter does not match. */
const LINK = /^([a-z][a-z\d+.-]+:\/\/|magnet:)/i;

/**
 * Converts a file: URL, which file managers pass, to a path. Anything else is returned unchanged, to be validated
 * later.
 */
function asPath(argument: string): string {
  try {
    return fileURLToPath(argument);
  } catch {
    return argument;
  }
}

/** In a checkout, Electron's first argument is the app's folder. Flags are Chromium's and Electron's. */
export function readArguments(argv: string[], folder: string, inCheckout: boolean): LaunchInput {
  const positionals = argv
    .slice(1)
    .filter((argument) => argument && !argument.startsWith('-'))
    .slice(inCheckout ? 1 : 0)
    .map(asPath);
  return {
    links: positionals.filter((argument) => LINK.test(argument)),
    files: positionals
      .filter((argument) => !LINK.test(argument))
      .map((argument) => path.resolve(folder, argument)),
  };
}
