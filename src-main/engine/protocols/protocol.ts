// What the queue and a transfer say to each other.
import type {
  Activity,
  ByteRange,
  ConnectionView,
  LogEvent,
  SourceView,
  Verification,
} from '../../../src-shared/contract/download.ts';
import type { Pieces } from '../../../src-shared/contract/request.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import type { SpeedLimit } from '../network/speed-limit.ts';

/** Tells one edition of a file from another. */
export interface Validators {
  etag: string | null;
  modified: string | null;
}

/** All that is needed to go on after a restart. It claims only bytes that were synced. */
export interface Checkpoint {
  /** The name that the file will get, unless that is taken. */
  name: string;
  size: number | null;
  mediaType: string | null;
  /** The Content-Encoding of the bytes in the part file. They are decoded once they are whole. */
  encoding: string | null;
  resumable: boolean;
  /** The link that gave `validators`. If the job's link is another, the bytes are compared before they are kept. */
  link: string;
  validators: Validators;
  serverChecksum: Verification | null;
  written: ByteRange[];
  /** Opaque text by which the part file is recognised. */
  fingerprint: string;
  /** Set once the file is proven whole: the path that it is being renamed to. */
  finalPath: string | null;
}

export interface JobStore {
  /** Resolves once the note would survive a power cut. Null forgets it. */
  save(checkpoint: Checkpoint | null): Promise<void>;
  log(event: LogEvent): void;
}

/** Read whenever needed, so that a change applies at once. */
export interface DownloadSettings {
  connections: number;
  retries: number;
  connectMs: number;
  silenceMs: number;
  /** Every one of them holds. */
  limits: readonly SpeedLimit[];
}

export interface Job {
  /** Stored before the job starts, so that no part file is ever unaccounted for. */
  partPath: string;
  /** The folder for a finished file of this name. It is created if its parent is the part file's folder. */
  folderFor(name: string): string;
  /** The user's choice, which the server's name does not replace. */
  name: string | null;
  exactName: boolean;
  size: number | null;
  checksum: Verification | null;
  pieces: Pieces | null;
  keepPage: boolean;
  checkpoint: Checkpoint | null;
  store: JobStore;
  settings(): DownloadSettings;
}

/** Reported when the phase changes, and otherwise a few times a second. */
export interface Progress {
  activity: Activity;
  /** Null until a server has answered. */
  name: string | null;
  size: number | null;
  resumable: boolean | null;
  received: number;
  speed: number;
  connections: number;
}

export interface SavedFile {
  path: string;
  size: number;
  verified: Verification | null;
}

export interface DownloadHandle {
  /**
   * Rejects with a DownloadError. Pausing and cancelling both close its connections and note its progress; neither
   * deletes the part file. After `checksum-mismatch`, the error's detail is the path under which the bytes were kept.
   */
  task: Task<SavedFile, Progress>;
  /** After a pause or a cancel: resolves once the note is saved and the part file is closed. Never rejects. */
  stopped(): Promise<void>;
  inspect(): { written: ByteRange[]; connections: ConnectionView[]; sources: SourceView[] };
}
