// A film as a list of things to fetch, whether HLS or DASH described it.
import type { ByteRange } from '../../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../../src-shared/contract/limits.ts';

/** A file on a web server, or a range of one. */
export interface Resource {
  url: URL;
  range?: ByteRange | undefined;
  /** AES-128 in CBC mode. */
  encryption?: { keyUrl: URL; iv: Uint8Array } | undefined;
}

export interface Segment extends Resource {
  /** Its place in the track, which stays the same when a live playlist is reloaded. */
  position: number;
  /** The position of the segment that should follow it. */
  nextPosition: number;
  seconds: number;
  /** Segments of one period share a clock. A new one starts at each HLS discontinuity and each DASH period. */
  period: number;
  /** DASH only: the seconds to add to the segment's timestamps, to make them count from the start of the period. */
  clockOffset?: number | undefined;
  /** The initialization segment, without which a fragment of MP4 cannot be read. */
  init?: Resource | undefined;
  /** It is listed only because the period's stated length overshoots the previous segment by about a frame. */
  mayNotExist?: boolean;
  /** Set if this is an arbitrary slice of one large file: text that tells that file from another version of it. */
  fileVersion?: string | undefined;
}

/** `main` has the picture, if there is one, and also the sound unless there is an `audio` track. */
export type Role = 'main' | 'audio' | 'subtitles';

export interface Track {
  role: Role;
  segments: Segment[];
  /** `sliding` and `growing` playlists are live. A sliding one drops its oldest segments. */
  state: 'complete' | 'sliding' | 'growing';
}

/** Resolves a link of a playlist. Only web links are accepted, so a playlist cannot name a local file. */
export function resolveLink(link: string, base: URL): URL {
  const url = URL.parse(link, base.href);
  if (!url) throw new DownloadError('bad-playlist', 'it has a malformed link');
  if (!/^https?:$/.test(url.protocol))
    throw new DownloadError('bad-playlist', `it has a ${url.protocol} link, and only web links are followed`);
  return url;
}

export function rangeOf(byterange: { offset: number; length: number } | undefined): ByteRange | undefined {
  if (!byterange) return undefined;
  const { offset, length } = byterange;
  if (!(offset >= 0 && length > 0 && Number.isSafeInteger(offset + length)))
    throw new DownloadError('bad-playlist', 'it has a malformed byte range');
  return { start: offset, end: offset + length };
}

export function checkSegmentCount(count: number): void {
  if (count > limits.videoSegments)
    throw new DownloadError('bad-playlist', `it has more than ${limits.videoSegments} segments`);
}

/** Names a resource in messages. The rest of its link is left out, because that may hold a token. */
export function labelOf({ url, range }: Resource): string {
  const name = url.pathname.slice(url.pathname.lastIndexOf('/') + 1).slice(-100);
  return range ? `${name} from byte ${range.start}` : name;
}
