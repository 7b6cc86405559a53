import { limits } from '../../../../src-shared/contract/limits.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';

/**
 * The URL that a Location header leads to. Throws if it must not be followed. Node gives the header as Latin-1, and its
 * bytes are percent-escaped as they are, whatever their real charset.
 */
export function redirectTarget(from: URL, location: string, hopsSoFar: number): URL {
  if (hopsSoFar > limits.redirects)
    throw new DownloadError('too-many-redirects', `the limit is ${limits.redirects}`);
  const escaped = location.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  if (!URL.canParse(escaped, from.href)) throw new DownloadError('bad-redirect', 'it is not a link');
  const target = new URL(escaped, from);
  if (!/^https?:$/.test(target.protocol))
    throw new DownloadError('bad-redirect', 'it is not an http or https link');
  if (target.href.length > limits.linkCharacters) {
    throw new DownloadError('bad-redirect', `a link can have at most ${limits.linkCharacters} characters`);
  }
  return target;
}
