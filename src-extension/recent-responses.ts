// Remembers two things about the latest responses that the downloads API does not report: the request's method, and
// the tab in which it was made.

/** A download starts right after its response, so only the latest URLs matter. */
const MAX_REMEMBERED_URLS = 100;

const responses = new Map<string, { method: string; tabId: number }>();

const withoutFragment = (url: string): string => url.replace(/#.*/, '');

export function recordResponse({
  url,
  method,
  tabId,
}: {
  url: string;
  method: string;
  tabId: number;
}): undefined {
  // Deleted first, so that the URL counts as the newest.
  responses.delete(withoutFragment(url));
  responses.set(withoutFragment(url), { method, tabId });
  const [oldest = ''] = responses.keys();
  if (responses.size > MAX_REMEMBERED_URLS) responses.delete(oldest);
}

/** Winch would send a GET to such a URL, and receive a different file. */
export const wasPosted = (url: string): boolean =>
  (responses.get(withoutFragment(url))?.method ?? 'GET') !== 'GET';

/** The address of the tab in which the URL was requested, if that is known. */
export async function topPageOf(url: string): Promise<string | undefined> {
  const tabId = responses.get(withoutFragment(url))?.tabId ?? chrome.tabs.TAB_ID_NONE;
  if (tabId === chrome.tabs.TAB_ID_NONE) return undefined;
  const tab = await chrome.tabs.get(tabId).catch(() => undefined);
  return tab?.url;
}
