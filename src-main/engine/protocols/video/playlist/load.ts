import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../../src-shared/contract/limits.ts';
import type { VideoOptions } from '../../../../../src-shared/contract/request.ts';
import { messageOf } from '../../../../../src-shared/message-of.ts';
import type { Fetcher } from '../fetcher.ts';
import { chooseLanguage, type Variant } from './choices.ts';
import { dashTracks, dashVariants, isWholeFile } from './dash.ts';
import { checkSegmentCount, type Segment, type Track } from './film.ts';
import { choosePlaylists, hlsTrack, hlsVariants, parseHls } from './hls.ts';

/** A track that is one large file is fetched in slices, which can come in parallel and survive a pause. */
const SLICE_BYTES = 4 * 1024 ** 2;

/** The parsers throw plain errors for malformed text. */
function parsing<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof DownloadError
      ? error
      : new DownloadError('bad-playlist', messageOf(error).slice(0, 200));
  }
}

interface Playlist {
  text: string;
  base: URL;
  format: 'hls' | 'dash';
}

export async function fetchPlaylist(fetcher: Fetcher, url: URL): Promise<Playlist> {
  const { bytes, info } = await fetcher.fetch(
    { url },
    { maxBytes: limits.playlistBytes, code: 'bad-playlist' },
  );
  const text = new TextDecoder().decode(bytes).trimStart();
  const base = new URL(info.finalUrl);
  if (text.startsWith('#EXTM3U')) return { text, base, format: 'hls' };
  if (/<MPD\b/.test(text.slice(0, 4096))) return { text, base, format: 'dash' };
  const found = info.looksLike === 'page' ? 'a web page' : 'neither HLS nor DASH';
  throw new DownloadError('bad-playlist', `it is ${found}`);
}

async function loadHls(fetcher: Fetcher, text: string, base: URL, options: VideoOptions): Promise<Track[]> {
  const top = parsing(() => parseHls(text));
  if (!top.isMasterPlaylist) {
    // A media playlist offers no languages, so these throw.
    if (options.audio) chooseLanguage([], options.audio, 'sound');
    if (options.subtitles) chooseLanguage([], options.subtitles, 'subtitles');
    return [parsing(() => hlsTrack('main', top, base))];
  }
  const loading = parsing(() => choosePlaylists(top, base, options)).map(async ([role, url]) => {
    const fetched = await fetchPlaylist(fetcher, url);
    const playlist = parsing(() => parseHls(fetched.text));
    if (playlist.isMasterPlaylist) throw new DownloadError('bad-playlist', 'its master playlists are nested');
    return parsing(() => hlsTrack(role, playlist, fetched.base));
  });
  // No request may outlive a failure.
  await Promise.allSettled(loading);
  return Promise.all(loading);
}

async function slicesOf(fetcher: Fetcher, file: Segment): Promise<Segment[]> {
  const { info, version } = await fetcher.fetch({ url: file.url, range: { start: 0, end: 1 } });
  const { size, ranged } = info;
  if (size === null || !ranged) return [{ ...file, fileVersion: undefined }];
  const count = Math.ceil(size / SLICE_BYTES);
  checkSegmentCount(count);
  return Array.from({ length: count }, (_, index) => ({
    ...file,
    range: { start: index * SLICE_BYTES, end: Math.min(size, (index + 1) * SLICE_BYTES) },
    seconds: file.seconds / count,
    fileVersion: version,
  }));
}

async function loadDash(fetcher: Fetcher, text: string, base: URL, options: VideoOptions): Promise<Track[]> {
  const tracks = parsing(() => dashTracks(text, base, options));
  for (const track of tracks) {
    const segments: Segment[][] = [];
    for (const segment of track.segments) {
      if (!isWholeFile(segment)) segments.push([segment]);
      else if (track.role === 'subtitles') segments.push([{ ...segment, fileVersion: undefined }]);
      else segments.push(await slicesOf(fetcher, segment));
    }
    track.segments = segments.flat();
  }
  return tracks;
}

/** Empty for an HLS media playlist, which offers no choice. */
export function variantsOf({ text, base, format }: Playlist): Variant[] {
  if (format === 'dash') return parsing(() => dashVariants(text, base));
  const playlist = parsing(() => parseHls(text));
  return playlist.isMasterPlaylist ? hlsVariants(playlist) : [];
}

/** Fetches the playlist at `link` and those that it leads to, and lists the tracks that the options ask for. */
export async function loadTracks(fetcher: Fetcher, link: URL, options: VideoOptions): Promise<Track[]> {
  return tracksOf(fetcher, await fetchPlaylist(fetcher, link), options);
}

export async function tracksOf(
  fetcher: Fetcher,
  { text, base, format }: Playlist,
  options: VideoOptions,
): Promise<Track[]> {
  const tracks = await (format === 'hls' ? loadHls : loadDash)(fetcher, text, base, options);
  if (
    tracks.length === 0 ||
    tracks.some(({ state, segments }) => state === 'complete' && segments.length === 0)
  )
    throw new DownloadError('bad-playlist', 'it lists no segments');
  return tracks;
}
