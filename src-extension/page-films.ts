// Works out which films a tab has from the playlists that it loaded.
import type { BrowserLink } from '../src-shared/contract/extension.ts';
import { readPlaylists, type ReadPlaylist } from './frame-scripts.ts';
import { containerOf, cookiesFor } from './link.ts';

export interface Film {
  title: string;
  link: BrowserLink;
}

/** The link on the line after a variant's tag, or in the attribute of a rendition's. */
const LISTED_PLAYLIST =
  /^#EXT-X-STREAM-INF:.*\s+(?:#.*\s+)*(\S.*)|^#EXT-X-(?:MEDIA|I-FRAME-STREAM-INF):.*\bURI="([^"]+)"/gm;

const withoutFragment = (url = ''): string => url.replace(/#.*/, '');

function playlistsListedIn({ text, finalUrl }: ReadPlaylist): URL[] {
  return [...(text ?? '').matchAll(LISTED_PLAYLIST)]
    .map(([, variant, rendition]) => variant ?? rendition ?? '')
    .filter((link) => URL.canParse(link, finalUrl))
    .map((link) => new URL(link, finalUrl));
}

/** A player may add parameters of its own to a link, such as a token. */
function isRequestFor(listed: URL, { url }: ReadPlaylist): boolean {
  const requested = new URL(url);
  return (
    requested.origin === listed.origin &&
    requested.pathname === listed.pathname &&
    [...listed.searchParams].every(([name, value]) => requested.searchParams.has(name, value))
  );
}

/** The parameters by which a low-latency player asks for the next version of the same playlist. */
function withoutDeliveryDirectives(link: string): string {
  return link.replace(/(?<=[?&])_HLS_\w+=[^&]*&?/g, '').replace(/[?&]$/, '');
}

/**
 * The newest comes first. A playlist that a master playlist lists is not a film of its own: it may be the picture
 * without the sound.
 */
export async function filmsIn(tabId: number): Promise<Film[]> {
  const tab = await chrome.tabs.get(tabId);
  const frames = await chrome.scripting.executeScript({
    target: { tabId, allFrames: true },
    injectImmediately: true,
    func: readPlaylists,
  });
  const playlists = frames
    .flatMap(({ result }) => result ?? [])
    .filter(({ text }) => text === null || /^\s*#EXTM3U|<(\w+:)?MPD\b/.test(text))
    .sort((a, b) => b.noticedAt - a.noticedAt);
  const listed = playlists.flatMap(playlistsListedIn);

  const films = new Map<string, Film>();
  for (const playlist of playlists) {
    const url = withoutDeliveryDirectives(playlist.url);
    if (films.has(url) || listed.some((link) => isRequestFor(link, playlist))) continue;
    const links = [url, playlist.finalUrl, ...playlistsListedIn(playlist).map(({ href }) => href)];
    const cookies = await cookiesFor(links, { topPage: tab.url ?? '', container: containerOf(tab) });
    // A page may set its title after it loads the playlist, and may move on to another film without a reload.
    const isSamePage = withoutFragment(tab.url) === withoutFragment(playlist.page);
    films.set(url, {
      title: (isSamePage && tab.title) || playlist.title,
      link: { url, headers: [['User-Agent', navigator.userAgent], ...playlist.headers], cookies },
    });
  }
  return [...films.values()];
}
