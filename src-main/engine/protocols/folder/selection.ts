import picomatch from 'picomatch';
import { CommandError } from '../../../../src-shared/contract/command-error.ts';
import type { FoundFile } from '../lister.ts';

type FilePath = Pick<FoundFile, 'folders' | 'name'>;

const MAX_PATTERN_CHARACTERS = 1000;

/** As in `.gitignore`, a pattern with a slash is matched against the whole path, and any other against the name. */
function matcherFor(pattern: string): (file: FilePath) => boolean {
  if (pattern === '' || pattern.length > MAX_PATTERN_CHARACTERS) {
    throw new CommandError(
      'invalid',
      `A pattern has from 1 to ${MAX_PATTERN_CHARACTERS} characters`,
      'select',
    );
  }
  const glob = pattern.replace(/^\.?\/(?=.)/, '').replace(/\/$/, '/**');
  const matches = picomatch(glob.normalize(), { dot: true });
  return ({ folders, name }) =>
    matches((pattern.includes('/') ? [...folders, name].join('/') : name).normalize());
}

/** Whether a file matches one of the glob patterns. With no patterns, every file does. */
export function selector(patterns: string[] = []): (file: FilePath) => boolean {
  const matchers = patterns.map(matcherFor);
  return (file) => matchers.length === 0 || matchers.some((matches) => matches(file));
}
