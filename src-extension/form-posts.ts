// Remembers which URLs were requested with a method other than GET, which the downloads API does not report. Winch
// would send a GET to such a URL and receive a different file.

/** A download starts right after its response, so only the latest URLs matter. */
const MAX_REMEMBERED_URLS = 100;

const posted = new Set<string>();

const withoutFragment = (url: string): string => url.replace(/#.*/, '');

export function recordResponse({ url, method }: { url: string; method: string }): undefined {
  if (method === 'GET') return;
  posted.add(withoutFragment(url));
  const [oldest = ''] = posted;
  if (posted.size > MAX_REMEMBERED_URLS) posted.delete(oldest);
}

export const wasPosted = (url: string): boolean => posted.has(withoutFragment(url));
