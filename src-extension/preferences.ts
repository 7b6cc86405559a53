// The user's choices about which of the browser's downloads go to Winch, and the extension's language.
import type { LanguageSetting } from '../src-shared/messages/languages.ts';

export interface Preferences {
  /** Ask before each download is handed over. */
  askFirst: boolean;
  /** Smaller files stay with the browser. A megabyte is 1,000,000 bytes, as in the window. */
  minMegabytes: number;
  /** Downloads from these hosts and their subdomains, or started on their pages, stay with the browser. */
  skippedSites: string[];
  language: LanguageSetting;
}

const DEFAULTS: Preferences = { askFirst: false, minMegabytes: 0, skippedSites: [], language: 'system' };

export async function storedPreferences(): Promise<Preferences> {
  const { preferences } = await chrome.storage.local.get<{ preferences?: Preferences }>('preferences');
  return { ...DEFAULTS, ...preferences };
}

export const storePreferences = (preferences: Preferences): Promise<void> =>
  chrome.storage.local.set({ preferences });

const hostOf = (url: string): string => (URL.canParse(url) ? new URL(url).hostname : '');

/** Reads a typed list of sites, each a host, `*.host` or a whole link. `invalid` has the words that are none of those. */
export function readSites(text: string): { hosts: string[]; invalid: string[] } {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  const hostIn = (word: string): string =>
    hostOf(word.includes('://') ? word : `http://${word.replace(/^\*?\./, '')}`);
  return {
    hosts: [...new Set(words.map(hostIn).filter(Boolean))],
    invalid: words.filter((word) => hostIn(word) === ''),
  };
}

/** Whether the link's host is `site` or one of its subdomains. */
export function isOnSite(url: string, site: string): boolean {
  const host = hostOf(url);
  return host === site || host.endsWith(`.${site}`);
}

/** `urls` are the download's link, the target of its redirects and its referrer. An unknown `size` is null. */
export function staysWithBrowser(
  { minMegabytes, skippedSites }: Preferences,
  urls: string[],
  size: number | null,
): boolean {
  if (size !== null && size < minMegabytes * 1e6) return true;
  return skippedSites.some((site) => urls.some((url) => isOnSite(url, site)));
}
