// What a link offers when it leads to more than one file. The window shows it in the picker.
import type { Kind } from './download.ts';
import type { Failure } from './failure.ts';
import type { DownloadRequest } from './request.ts';

/** One file of a web page, a directory index or an FTP folder. */
export interface OfferedFile {
  /** Its path below the link's folder, with `/` between the parts. For a link on a page, only its name. */
  path: string;
  kind: Kind;
  size: number | null;
  /** Pass it to `add` to download the file. It has the folder, the headers and the login that the file needs. */
  request: DownloadRequest;
}

export interface Choices {
  /** The name of the folder, or the title of the page. */
  name: string;
  isFolder: boolean;
  files: OfferedFile[];
  /** The subfolders that could not be listed, whose files are therefore missing from `files`. */
  unlisted: { path: string; failure: Failure }[];
}

/** One quality of a film, with the languages that go with it. They are tags, as a request takes them. */
export interface FilmQuality {
  /** The request's `quality` that selects it. */
  quality: string;
  height: number | null;
  bitsPerSecond: number | null;
  /** Estimated from the bit rate. Null for a live stream. */
  size: number | null;
  audio: string[];
  /** The language of the sound if the request names none. */
  defaultAudio: string | null;
  subtitles: string[];
}

/** What an HLS or DASH playlist offers. */
export interface FilmChoices {
  /** Null for a live stream. */
  seconds: number | null;
  /** Best first. There is at least one. */
  qualities: FilmQuality[];
}

/** What a torrent offers. */
export interface TorrentChoices {
  name: string;
  /** `index` is what a request's `files` takes. */
  files: { index: number; path: string; kind: Kind; size: number }[];
  /** The `.torrent` file in base64. A request that carries it need not fetch it again. */
  metainfo: string;
}
