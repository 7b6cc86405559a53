// Functions that the browser copies into a page's frame and runs there, so each can use nothing outside its own body.
// They run in the extension's isolated world. The page cannot see what they keep, and it ends with the document.
import type { Header } from '../src-shared/contract/request.ts';

/** A playlist that a frame has loaded. */
export interface Playlist {
  url: string;
  /** After redirects. */
  finalUrl: string;
  headers: Header[];
  /** The address and the title that the tab had at the time. */
  page: string;
  title: string;
  noticedAt: number;
}

/** `text` is null if the playlist could not be read again. */
export type ReadPlaylist = Playlist & { text: string | null };

declare global {
  var loadedPlaylists: Playlist[] | undefined;
}

export function rememberPlaylist(playlist: Playlist): void {
  const MAX_PLAYLISTS = 50;
  const all = (globalThis.loadedPlaylists ??= []);
  if (all.some(({ url }) => url === playlist.url)) return;
  if (all.length === MAX_PLAYLISTS) {
    // A live playlist may be reloaded with a new query each time. That must not push out its master playlist.
    const earlierLoad = all.findIndex(({ url }) => url.split('?')[0] === playlist.url.split('?')[0]);
    all.splice(Math.max(0, earlierLoad), 1);
  }
  all.push(playlist);
}

/** An extension cannot see a response's body. So this asks again from the frame, with its origin and its cache. */
export function readPlaylists(): Promise<ReadPlaylist[]> {
  const TIMEOUT_MS = 5000;
  // eslint-disable-next-line no-restricted-properties -- This runs inside the page, where Task cannot be imported.
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  async function read({ url, headers }: Playlist, credentials: RequestCredentials): Promise<string> {
    const authorization = headers.filter(([name]) => name.toLowerCase() === 'authorization');
    const response = await fetch(url, { headers: authorization, credentials, cache: 'force-cache', signal });
    if (!response.ok) throw new Error(response.statusText);
    return response.text();
  }
  return Promise.all(
    (globalThis.loadedPlaylists ?? []).map(async (playlist) => {
      // A server on another origin may insist on cookies, or may forbid them.
      const text = await read(playlist, 'same-origin')
        .catch(() => read(playlist, 'include'))
        .catch(() => null);
      return { ...playlist, text };
    }),
  );
}
