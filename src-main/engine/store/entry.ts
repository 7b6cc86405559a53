// A download as it is stored, and its conversion to and from a row of the `downloads` table.
import type { Kind, State, Verification } from '../../../src-shared/contract/download.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { toId } from './ids.ts';

/**
 * How a waiting download gets started. `queue`: in its turn. `now`: at once, ahead of the queue. `foreground`: by the
 * command that requested it and waits for it, such as `winch get`.
 */
export type LaneName = 'queue' | 'now' | 'foreground';

/** One download, as it is stored. Each field is a column. */
export interface Entry {
  id: string;
  state: State;
  lane: LaneName;
  /** The sort key of the queue's order. It may be a fraction, so that a move changes few rows. */
  position: number;
  /** Removed from the list, but not yet deleted, so that the removal can be undone. */
  removed: boolean;
  /** The state before a cancel, for as long as the progress is kept so that the cancel can be undone. */
  cancelledFrom: State | null;
  /** The number of the batch that it was added in. */
  batch: number | null;
  name: string;
  kind: Kind;
  size: number | null;
  received: number;
  resumable: boolean | null;
  addedAt: number;
  startAt: number | null;
  endedAt: number | null;
  /** How long it has been active, over all of its runs. Null if format 1 did not record that. */
  activeMs: number | null;
  /** The URL and the mirrors are stored without their logins, which are in the vault. */
  url: string;
  mirrors: string[];
  /** The vault's reference to this download's headers, cookies and logins. */
  secret: string | null;
  /** The folder of the part file. */
  folder: string;
  /** The request named no folder, so the settings may choose one by kind. */
  sortByKind: boolean;
  /** The folder of the finished file, where that is not `folder`. */
  savedFolder: string | null;
  partName: string;
  requestedName: string | null;
  /** If the name is taken, fail instead of adding a number to it. */
  exactName: boolean;
  /** Save a web page even where a file was expected. */
  keepPage: boolean;
  expectedSize: number | null;
  /** The checksum that the file must have. */
  checksum: Verification | null;
  /** The checksum that the finished file was found to have. */
  verified: Verification | null;
  connections: number | null;
  retries: number | null;
  retryWaitSeconds: number | null;
  connectSeconds: number | null;
  silenceSeconds: number | null;
  /** The finished file's ETag. It is kept only with `conditionalGet`, for the next such download of the link. */
  etag: string | null;
  speedLimit: number | null;
  remoteTime: boolean;
  skipExisting: boolean;
  conditionalGet: boolean;
  allowOverwrite: boolean;
  /** An unfinished file of another program, to take bytes over from. */
  continueFrom: string | null;
  /** The program to run on the finished file, instead of the one in the settings. */
  onComplete: string | null;
  /** Added by someone at this machine, rather than by a remote caller. Unknown, and so false, for format 1. */
  addedLocally: boolean;
  /** Null unless the request is a POST, whose body is in the vault. */
  bodyState: 'unsent' | 'sent' | null;
  /** Where the server redirected the POST. */
  bodyRedirect: string | null;
  /** Tells `folder` from another folder at the same path, such as an empty mount point. */
  folderIdentity: string | null;
  /** The file was in the folder already, so nothing was downloaded. */
  wasKept: boolean;
  /** A published checksum that the finished file does not match. */
  mismatch: Verification | null;
  /** The bytes that a torrent has sent to peers. Null for any other download. */
  uploaded: number | null;
  /** How long a finished torrent has been seeded. Null if it is not to be seeded, or no longer. */
  seededMs: number | null;
  failureCode: FailureCode | null;
  failureDetail: string | null;
}

export type Field = keyof Entry;
export type Value = string | number | null;
export type Row = Record<string, Value>;

export const serializeVerification = (verification: Verification | null): string | null =>
  verification && `${verification.source}:${verification.algorithm}:${verification.hex}`;

export function readVerification(text: Value | undefined): Verification | null {
  if (typeof text !== 'string') return null;
  const [source, algorithm, hex] = text.split(':') as [
    Verification['source'],
    Verification['algorithm'],
    string,
  ];
  return { algorithm, hex, source };
}

export function toValue(field: Entry[Field]): Value {
  if (typeof field === 'boolean') return Number(field);
  if (Array.isArray(field)) return field.join('\n');
  return typeof field === 'object' ? serializeVerification(field) : field;
}

export const toEntry = (row: Row): Entry => ({
  ...(row as unknown as Entry),
  id: toId(Number(row.id)),
  removed: Boolean(row.removed),
  resumable: row.resumable === null ? null : Boolean(row.resumable),
  mirrors: row.mirrors ? String(row.mirrors).split('\n') : [],
  sortByKind: Boolean(row.sortByKind),
  exactName: Boolean(row.exactName),
  keepPage: Boolean(row.keepPage),
  remoteTime: Boolean(row.remoteTime),
  skipExisting: Boolean(row.skipExisting),
  conditionalGet: Boolean(row.conditionalGet),
  allowOverwrite: Boolean(row.allowOverwrite),
  addedLocally: Boolean(row.addedLocally),
  wasKept: Boolean(row.wasKept),
  mismatch: readVerification(row.mismatch),
  checksum: readVerification(row.checksum),
  verified: readVerification(row.verified),
});
