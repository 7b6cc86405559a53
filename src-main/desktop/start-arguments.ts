import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** What a start of the app was given. Files are absolute, since the app that takes them may run elsewhere. */
export interface Given {
  links: string[];
  files: string[];
}

/** Two letters at least, so that a Windows drive is no scheme. */
const LINK = /^([a-z][a-z\d+.-]+:\/\/|magnet:)/i;

/** File managers pass file: links. One that names no local file is left for the engine to refuse. */
function asPath(argument: string): string {
  try {
    return fileURLToPath(argument);
  } catch {
    return argument;
  }
}

/** In a checkout, Electron's first argument is the app's folder. Flags are Chromium's and Electron's. */
export function readArguments(argv: string[], folder: string, inCheckout: boolean): Given {
  const words = argv
    .slice(1)
    .filter((word) => word && !word.startsWith('-'))
    .slice(inCheckout ? 1 : 0)
    .map(asPath);
  return {
    links: words.filter((word) => LINK.test(word)),
    files: words.filter((word) => !LINK.test(word)).map((word) => path.resolve(folder, word)),
  };
}
