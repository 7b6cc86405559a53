// A download as clients see it.
import type { Failure } from './failure.ts';

export const states = ['waiting', 'active', 'paused', 'finished', 'failed', 'cancelled'] as const;
export type State = (typeof states)[number];

export const kinds = ['video', 'audio', 'document', 'archive', 'image', 'program', 'other'] as const;
export type Kind = (typeof kinds)[number];

export const hashAlgorithms = ['md5', 'sha1', 'sha256', 'sha512'] as const;
export type HashAlgorithm = (typeof hashAlgorithms)[number];

/** Cloud storage sends these in its headers. A user cannot give one. */
type CrcAlgorithm = 'crc32' | 'crc32c' | 'crc64nvme';

export interface Checksum {
  algorithm: HashAlgorithm | CrcAlgorithm;
  /** Lower case. */
  hex: string;
}

/** A checksum of a kind that a user can give. */
export type Hash = Checksum & { algorithm: HashAlgorithm };

export const isHash = (checksum: Checksum): checksum is Hash =>
  hashAlgorithms.some((algorithm) => algorithm === checksum.algorithm);

/** A checksum that the finished file was found to have, and who supplied it. */
export interface Verification extends Checksum {
  /** `server` is a header of the response, and `published` a checksum file beside the file on the server. */
  source: 'user' | 'metalink' | 'server' | 'published';
}

/** From `start` up to, but not including, `end`. */
export interface ByteRange {
  start: number;
  end: number;
}

/** Why a download has not started. All times in the contract are milliseconds since the epoch. */
export type Wait =
  { reason: 'queue' | 'app-closed' } | { reason: 'hours' | 'start-time'; until: number | null };

/** What a running download is doing. */
export type Activity =
  | { phase: 'connecting' | 'receiving' | 'offline' | 'saving' }
  /**
   * It uses up no retry while it waits. `host-limit`: the host is serving as many of Winch's downloads as it allows.
   * `slow-server`: the server has accepted the request but sends nothing. `outage`: a server that worked is down.
   * `peers`: no peer or web seed of a torrent is connected.
   */
  | { phase: 'waiting'; reason: 'host-limit' | 'slow-server' | 'outage' | 'peers' }
  | { phase: 'retrying'; cause: Failure; until: number }
  | { phase: 'verifying'; hashed: number };

export type Status =
  | { state: 'waiting'; wait: Wait }
  /** `recordedSeconds` is set for a live stream, once it has something to save. */
  | { state: 'active'; activity: Activity; recordedSeconds?: number }
  | { state: 'paused' }
  /** `missing`: the file is no longer at `path`. */
  | {
      state: 'finished';
      verified: Verification | null;
      missing: boolean;
      /** The file was in the folder already, and was left as it is. */
      wasKept: boolean;
      /** A published checksum that the file does not match. That may be out of date, so the file was kept. */
      mismatch: Verification | null;
      /** Set for a torrent that is seeded whenever the queue runs. `ratio` is the uploaded bytes over its size. */
      seeding?: { ratio: number };
    }
  | { state: 'failed'; failure: Failure }
  | { state: 'cancelled' };

export interface Download {
  id: string;
  /** The link, with any user name and password removed. */
  url: string;
  /** The link's host, without a leading `www.`. */
  site: string;
  /** The id of the batch that it was added in. */
  batch: string | null;
  /** The file name. It is guessed from the link until the server has responded. */
  name: string;
  folder: string;
  /** Where the file is, or will be. */
  path: string;
  kind: Kind;
  size: number | null;
  received: number;
  /** Bytes a second, smoothed. */
  speed: number;
  connections: number;
  /** Whether a pause keeps the bytes received so far. Null until the server has responded. */
  resumable: boolean | null;
  /** The download's own speed limit, in bytes a second. */
  limit: number | null;
  addedAt: number;
  endedAt: number | null;
  /** How many milliseconds a finished download ran for, without its pauses and its time in the queue, if known. */
  timeTaken: number | null;
  /** Its size over `timeTaken`, in bytes a second. */
  averageSpeed: number | null;
  status: Status;
}

export interface ConnectionView {
  id: number;
  host: string;
  /** The bytes that the connection has yet to fetch. */
  range: ByteRange;
  speed: number;
}

/** The download's link or one of its mirrors. */
export interface SourceView {
  url: string;
  received: number;
  /** Why the mirror is no longer used, or null while it is in use. */
  dropped: Failure | null;
}

/** An event in a download's log. */
export type LogEvent =
  | { what: 'added' | 'started' | 'paused' | 'resumed' | 'cancelled' | 'finished' | 'link-replaced' }
  | { what: 'answered'; host: string; size: number | null; resumable: boolean; mediaType?: string | null }
  | { what: 'restarted'; because: 'file-changed' | 'part-file-changed' | 'cannot-resume' | 'other-file' }
  | { what: 'retrying' | 'failed'; failure: Failure }
  | { what: 'source-dropped'; host: string; failure: Failure }
  | { what: 'seeding-ended'; failure: Failure | null }
  | { what: 'moved'; from: string }
  | { what: 'program-failed'; reason: string }
  | { what: 'piece-refetched'; piece: number }
  | { what: 'verified'; verification: Verification };

export type LogEntry = LogEvent & { at: number };

/** How many of the pieces that hold a torrent's chosen files are on the disk. */
export interface PieceCount {
  done: number;
  total: number;
}

export interface Details {
  id: string;
  written: ByteRange[];
  connections: ConnectionView[];
  sources: SourceView[];
  /** Recent speeds in bytes a second: one sample a second, oldest first. */
  speeds: number[];
  checksum: Hash | null;
  /** The download's own limit on connections, if it has one. */
  maxConnections: number | null;
  startAt: number | null;
  log: LogEntry[];
  /** Set for a torrent that has been started. `pieces` is known only while it runs. */
  torrent?: { uploaded: number; pieces: PieceCount | null };
}
