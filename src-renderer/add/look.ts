// Looks at the Add dialog's one link before the user agrees. The engine holds the response, and `add` continues it.
import type { Failure } from '../../src-shared/contract/failure.ts';
import type { Preview } from '../../src-shared/contract/preview.ts';
import { isMagnet, type DownloadRequest } from '../../src-shared/contract/request.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';

/** Longer than the gap between two keys, so that no request goes to a link that is only half typed. */
const LOOK_DEBOUNCE_MS = 500;

export type Look =
  { state: 'none' | 'looking' } | { state: 'seen'; preview: Preview } | { state: 'failed'; failure: Failure };

const NONE: Look = { state: 'none' };

async function lookAt(engine: Engine, request: DownloadRequest): Promise<Look> {
  // A request that the engine rejects is explained beside its field when the user presses Add.
  const result = await engine.call('preview', { request }).catch(() => null);
  if (!result) return NONE;
  return 'failure' in result
    ? { state: 'failed', failure: result.failure }
    : { state: 'seen', preview: result };
}

export function stopLooking(engine: Engine): void {
  // This fails only if the session has ended, which drops the response too.
  engine.call('endPreview', {}).catch(() => undefined);
}

/**
 * What is known of the latest of `requests`, in which null means that there is nothing to look at. Nothing is sent
 * while `isAdding`, because a request beside the download's own could spend a one-time link.
 */
export const followLooks = (
  engine: Engine,
  requests: Signal<DownloadRequest | null>,
  isAdding: () => boolean,
): Signal<Look> =>
  requests
    .distinct((a, b) => JSON.stringify(a) === JSON.stringify(b))
    .switchMap((request) => {
      if (!request) {
        stopLooking(engine);
        return Signal.once(NONE);
      }
      return Signal.once(request)
        .delay(LOOK_DEBOUNCE_MS)
        .switchMap(() => (isAdding() ? Signal.once(NONE) : lookAt(engine, request)))
        .startWith<Look>({ state: 'looking' });
    });

const isPageType = (mediaType: string | null): boolean =>
  /^(text\/html|application\/xhtml)/.test(mediaType ?? '');

/** Its name stands in for its content only until the server has answered, or if it is not asked. */
function isPlaylist({ protocol, pathname }: URL, look: Look): boolean {
  if (!/^https?:$/.test(protocol)) return false;
  return look.state === 'seen' ? look.preview.isPlaylist : /\.(m3u8|mpd)$/i.test(pathname);
}

function leadsToTorrent({ pathname }: URL, look: Look): boolean {
  if (look.state !== 'seen') return /\.torrent$/i.test(pathname);
  return look.preview.mediaType === 'application/x-bittorrent' || /\.torrent$/i.test(look.preview.name);
}

/**
 * A `folder`, a `playlist` or a `torrent` is of little use as a file, whereas the user may want a `page` either way.
 * The files of a `magnet` link take a while to list, so the user may rather not choose among them.
 */
export function choiceBehind(
  { url, protocol }: DownloadRequest,
  look: Look,
): 'folder' | 'playlist' | 'torrent' | 'magnet' | 'page' | null {
  const link = new URL(url);
  const { pathname, search } = link;
  if (protocol?.name === 'torrent' || leadsToTorrent(link, look)) return 'torrent';
  if (isMagnet(url)) return 'magnet';
  if (isPlaylist(link, look)) return 'playlist';
  if (look.state === 'failed' && look.failure.code === 'is-a-folder') return 'folder';
  if (look.state === 'seen' && !isPageType(look.preview.mediaType)) return null;
  if (pathname.endsWith('/') && !search) return 'folder';
  if (look.state === 'seen') return 'page';
  if (look.state === 'failed') return look.failure.code === 'web-page' ? 'page' : null;
  return look.state === 'none' && /(\/[^./]*|\.(x?html?|php|aspx?))$/i.test(pathname) ? 'page' : null;
}
