// The interface between `transfer/` and a protocol that can send one file from a byte offset, such as HTTP. Such a
// protocol implements only Source. Splitting, mirrors, resuming and verifying are then done for it.
import type { ByteRange, Checksum } from '../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import type { Access, Services, Validators } from './protocol.ts';

/** What helps to judge a response whose body is not binary data, and so may have come in place of the file. */
export interface ContentClues {
  /** Its title, its error message or its first line, as one short line of plain text. */
  quote: string;
  /** It reads as an error, a sign-in form, a quota notice or a countdown. */
  isNotice: boolean;
  /** It is a page with a table and no form. */
  isTable: boolean;
  /** It is an HLS or DASH playlist. */
  isPlaylist: boolean;
  /** The server said to save it rather than show it. */
  isAttachment: boolean;
  /** The words of a link on the way say that it downloads something, as in `/download?id=7`. */
  isDownloadLink: boolean;
  wasRedirected: boolean;
  /** Where its refresh or its confirmation form sends a browser. `file` is a link that promises one. */
  leadsTo: 'nowhere' | 'itself' | 'link' | 'file';
}

/** What a server says before it sends bytes. It may describe another range than the one requested. */
export interface ResponseInfo {
  /** The bytes that follow. The end is Infinity where the server gave no length. */
  range: ByteRange;
  /** The server honoured the requested range, so the download can probably be resumed. */
  ranged: boolean;
  /** A range was requested, but the server sends the whole file instead. */
  ignoredRange: boolean;
  /**
   * What it means when the response ends without an error: the whole `file` has been sent; the `connection` was
   * closed, so the file has probably ended; or only this `range` is complete.
   */
  ending: 'file' | 'connection' | 'range';
  size: number | null;
  validators: Validators;
  mediaType: string | null;
  encoding: string | null;
  checksum: Checksum | null;
  name: string;
  /** The URL that answered, after any redirects and without a login. */
  finalUrl: string;
  /** Every name that the file had along its redirects. Their extensions say what type of content to expect. */
  promisedNames: string[];
  /** What the first bytes look like. It is `data` where the response does not start at offset zero. */
  looksLike: 'page' | 'text' | 'empty' | 'data';
  /** Left out for `data`. */
  clues?: ContentClues;
  /** The time from sending the request to receiving the first byte of the response. */
  roundTripMs: number;
  /** The connection can carry many responses at once, as in HTTP/2. */
  isMultiplexed?: boolean;
}

export interface RangeRequest {
  range: ByteRange;
  /**
   * If the server refuses the range, the source may ask for a shorter one or for the whole file. It is set only when
   * no other connection to the server is open, since a refusal could otherwise mean "too many connections".
   */
  mayFallBack: boolean;
  /** The validators of a copy that the user has. If the server says that it is current, the fetch rejects with a NotModifiedError. */
  ifChanged?: Validators | undefined;
  connectMs: number;
  /** The longest wait for a response, and then for each further byte. */
  silenceMs: number;
}

/** The answer to a request with `ifChanged`: the file has not changed, so no bytes were sent. */
export class NotModifiedError extends Error {}

/** Thrown by `Receiver.validate` for a page on the way to the file. The source goes on to where the page leads. */
export class IntermediatePageError extends DownloadError {}

/** Takes the response to one request. */
export interface Receiver {
  /** Called whenever a request has been written to a connected socket. Until then the source is connecting. */
  sent?(): void;
  /** Throws a DownloadError if the response is not the file. A source that falls back calls it for each response. */
  validate(response: ResponseInfo): void;
  /** Called once, before the first bytes. */
  begin(response: ResponseInfo): void;
  /**
   * Returns how many bytes it consumed. To consume fewer than all, it first pauses or cancels the fetch, and is given
   * the rest on resuming. Bytes that lie in a PooledBuffer are overwritten after the call, unless the receiver keeps
   * a reference to that buffer. Any other bytes must never change.
   */
  take(bytes: Uint8Array): number;
}

/** One link from which the file's bytes can be requested. */
export interface Source {
  /** The link, without any login. */
  readonly link: string;
  readonly host: string;
  /** The server cannot be told where a range ends, so whatever is in flight there is wasted. Ranges are then kept long. */
  readonly sendsPastRangeEnd?: boolean;
  /** Rejects with a DownloadError. While the task is paused, nothing is read and the silence timeout is stopped. */
  fetch(request: RangeRequest, receiver: Receiver): Task<void, unknown>;
  /** How many connections this download may have to the server, given the other downloads that use it. */
  connectionLimit(): number;
  /** False while a request must not be sent twice, as a POST must not. No other request is then made beside it. */
  canRepeatRequest?(): boolean;
  /**
   * Looks for a checksum file beside the file, under the name that the file has on the server. It takes a few seconds
   * at most, and resolves with null if there is none or a request fails.
   */
  findPublishedChecksum?(): Task<Checksum | null>;
}

/**
 * Called once for each download, and returns the function that makes a source for each of its links. The sources of
 * one download can so share state, such as a cookie jar.
 */
export type SourceFactory = (access: Access, services: Services) => (link: URL) => Source;
