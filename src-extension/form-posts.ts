// A download does not say how it was asked for. Winch would send a GET to a form's address, and get some other file.

/** A download follows its response at once, so only the latest matter. */
const REMEMBERED = 100;

const posted = new Set<string>();

const withoutFragment = (url: string): string => url.replace(/#.*/, '');

export function noteResponse({ url, method }: { url: string; method: string }): undefined {
  if (method === 'GET') return;
  const [oldest = ''] = posted.add(withoutFragment(url));
  if (posted.size > REMEMBERED) posted.delete(oldest);
}

export const wasPosted = (url: string): boolean => posted.has(withoutFragment(url));
