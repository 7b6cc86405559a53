import { limits } from '../../../../src-shared/contract/limits.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';

/** Node gives a header as Latin-1. In a link, its bytes are percent-escaped as they are, whatever their real charset. */
export const escapeHeaderBytes = (text: string): string =>
  text.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);

/** The URL that a Location header leads to. Throws if it must not be followed. */
export function redirectTarget(from: URL, location: string): URL {
  const target = URL.parse(escapeHeaderBytes(location), from.href);
  if (!target) throw new DownloadError('bad-redirect', 'it is not a link');
  if (!/^https?:$/.test(target.protocol))
    throw new DownloadError('bad-redirect', 'it is not an http or https link');
  if (target.href.length > limits.linkCharacters) {
    throw new DownloadError('bad-redirect', `a link can have at most ${limits.linkCharacters} characters`);
  }
  return target;
}

export const isDowngrade = (from: URL, to: URL): boolean =>
  from.protocol === 'https:' && to.protocol === 'http:';

/** The Referer that a browser sends to `target` from `page`: all of it within an origin, and none from https to http. */
export function refererFor(page: URL, target: URL): string | undefined {
  if (isDowngrade(page, target)) return undefined;
  return page.origin === target.origin ? page.origin + page.pathname + page.search : `${page.origin}/`;
}
