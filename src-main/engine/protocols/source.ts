// The seam between a transfer and a protocol.
import type { ByteRange, Checksum } from '../../../src-shared/contract/download.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import type { Validators } from './protocol.ts';

/** What a source says before it sends bytes. It need not be what was asked for. */
export interface ResponseInfo {
  /** The bytes that follow. The end is Infinity where the source did not say. */
  range: ByteRange;
  /** The source honoured the range, so it can probably resume. */
  ranged: boolean;
  /** It was asked for a range, and sends the whole instead. */
  ignoredRange: boolean;
  /** What an end without an error means. At the end of a `connection`, the file has probably ended. */
  ending: 'file' | 'connection' | 'range';
  size: number | null;
  validators: Validators;
  mediaType: string | null;
  encoding: string | null;
  checksum: Checksum | null;
  name: string;
  /** The names that the file was called by, any of which may promise a type. */
  promisedNames: string[];
  /** What the first bytes look like; `data` where the reply does not start at zero. */
  looksLike: 'page' | 'text' | 'data';
  /** From sending the request to the first byte back. */
  roundTripMs: number;
}

export interface RangeRequest {
  range: ByteRange;
  /** No other connection depends on the source, so it may try other ways of asking. */
  mayFallBack: boolean;
  connectMs: number;
  silenceMs: number;
}

export interface Receiver {
  /** Throws a DownloadError if the reply is not the file. It may be called for several replies. */
  validate(response: ResponseInfo): void;
  /** Called once, before the bytes. */
  begin(response: ResponseInfo): void;
  /**
   * Returns how many bytes it took; to take fewer than all, it pauses or cancels the fetch first, and gets the rest
   * later. Bytes in a Slab are overwritten after the call, unless it is held. Any others never change.
   */
  take(bytes: Uint8Array): number;
}

export interface Source {
  /** The link, without any login. */
  readonly link: string;
  readonly host: string;
  /** Rejects with a DownloadError. While it is paused nothing is read, and silence does not count. */
  fetch(request: RangeRequest, receiver: Receiver): Task<void, unknown>;
  /** How many connections this download may have to the server, given the others that use it. */
  connectionLimit(): number;
}
