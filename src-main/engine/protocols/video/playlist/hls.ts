// Reads HLS playlists (RFC 8216).
import { parse, setOptions, type types } from 'hls-parser';
import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';
import type { VideoOptions } from '../../../../../src-shared/contract/request.ts';
import { chooseLanguage, chooseQuality, defaultOf, type Variant } from './choices.ts';
import {
  checkSegmentCount,
  rangeOf,
  resolveLink,
  type Resource,
  type Role,
  type Segment,
  type Track,
} from './film.ts';

// Real playlists break many small rules, and players accept them.
setOptions({ strictMode: false, silent: true });

const AUDIO_CODEC = /^\s*(mp4a|ac-[34]|ec-3|opus|flac|alac|mp3)/i;

export const parseHls = (text: string): types.MasterPlaylist | types.MediaPlaylist => parse(text);

function mayHavePicture({ resolution, codecs }: types.Variant): boolean {
  return Boolean(resolution) || !codecs?.split(',').every((codec) => AUDIO_CODEC.test(codec));
}

/** Variants with sound alone count only if there are no others. */
export function hlsVariants(master: types.MasterPlaylist): (Variant & { listed: types.Variant })[] {
  const playable = master.variants.filter(({ isIFrameOnly }) => !isIFrameOnly);
  const withPicture = playable.filter(mayHavePicture);
  return (withPicture.length > 0 ? withPicture : playable).map((listed) => ({
    listed,
    height: listed.resolution?.height,
    bandwidth: listed.bandwidth,
    averageBandwidth: listed.averageBandwidth || listed.bandwidth || 0,
    audio: listed.audio,
    subtitles: listed.subtitles,
  }));
}

/** The media playlists of a master playlist that the options ask for. */
export function choosePlaylists(
  master: types.MasterPlaylist,
  base: URL,
  options: VideoOptions,
): [Role, URL][] {
  const variant = chooseQuality(hlsVariants(master), options.quality)?.listed;
  if (!variant) throw new DownloadError('bad-playlist', 'it lists no stream');

  const audio = options.audio
    ? chooseLanguage(variant.audio, options.audio, 'sound')
    : defaultOf(variant.audio);
  const subtitles = options.subtitles
    ? chooseLanguage(variant.subtitles, options.subtitles, 'subtitles')
    : undefined;
  // A rendition without a link is part of the variant's own segments.
  const links: [Role, string | undefined][] = mayHavePicture(variant)
    ? [
        ['main', variant.uri],
        ['audio', audio?.uri],
      ]
    : [['main', audio?.uri ?? variant.uri]];
  links.push(['subtitles', subtitles?.uri]);
  return links.flatMap(([role, link]) => (link ? [[role, resolveLink(link, base)]] : []));
}

function encryptionOf({ key, mediaSequenceNumber }: types.Segment, base: URL): Resource['encryption'] {
  if (!key || key.method === 'NONE') return undefined;
  if (key.method !== 'AES-128' || (key.format ?? 'identity') !== 'identity')
    throw new DownloadError('drm', (key.format ?? key.method).slice(0, 100));
  if (!key.uri) throw new DownloadError('bad-playlist', 'it has a key without a link');

  const given = key.iv && new Uint8Array(key.iv).subarray(-16);
  const iv = Buffer.alloc(16);
  if (given) iv.set(given, iv.length - given.length);
  else iv.writeBigUInt64BE(BigInt(mediaSequenceNumber), 8);
  // A key may be written into the playlist itself.
  const keyUrl = key.uri.startsWith('data:') ? new URL(key.uri) : resolveLink(key.uri, base);
  return { keyUrl, iv };
}

function stateOf({ endlist, playlistType }: types.MediaPlaylist): Track['state'] {
  if (endlist) return 'complete';
  if (playlistType === 'VOD') throw new DownloadError('bad-playlist', 'it is cut short');
  return playlistType === 'EVENT' ? 'growing' : 'sliding';
}

export function hlsTrack(role: Role, playlist: types.MediaPlaylist, base: URL): Track {
  checkSegmentCount(playlist.segments.length);
  let period = playlist.discontinuitySequenceBase ?? 0;
  // A low-latency playlist ends with the parts of a segment that has no link yet.
  const listed = playlist.segments.filter(({ uri }) => uri);
  const segments = listed.map((segment): Segment => {
    const { uri, byterange, map, mediaSequenceNumber, duration, discontinuity } = segment;
    const encryption = encryptionOf(segment, base);
    const mapRange = map?.byterange && { ...map.byterange, offset: Math.max(map.byterange.offset, 0) };
    if (discontinuity) period++;
    return {
      url: resolveLink(uri, base),
      range: rangeOf(byterange),
      encryption,
      position: mediaSequenceNumber,
      nextPosition: mediaSequenceNumber + 1,
      seconds: duration || 0,
      period,
      init: map ? { url: resolveLink(map.uri, base), range: rangeOf(mapRange), encryption } : undefined,
    };
  });
  return { role, segments, state: stateOf(playlist) };
}
