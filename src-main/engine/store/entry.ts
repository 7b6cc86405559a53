import type { HashAlgorithm, Kind, State, Verification } from '../../../src-shared/contract/download.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { toId } from './ids.ts';

/** Who starts a waiting download: the queue in its turn, the queue at once, or the command that asked for it. */
export type LaneName = 'queue' | 'now' | 'foreground';

/** One download, as it is stored. Each field is a column. */
export interface Entry {
  id: string;
  state: State;
  lane: LaneName;
  position: number;
  /** Off the list, but not yet for good. */
  removed: boolean;
  name: string;
  kind: Kind;
  size: number | null;
  received: number;
  resumable: boolean | null;
  addedAt: number;
  startAt: number | null;
  endedAt: number | null;
  /** Without their logins, which are in `secret`. */
  url: string;
  mirrors: string[];
  /** Where in the vault its secrets are. */
  secret: string | null;
  /** Holds the part file. */
  folder: string;
  /** The request named no folder, so the settings may choose one by kind. */
  sortByKind: boolean;
  /** Holds the finished file, where that is not `folder`. */
  savedFolder: string | null;
  partName: string;
  requestedName: string | null;
  exactName: boolean;
  keepPage: boolean;
  expectedSize: number | null;
  checksum: Verification | null;
  verified: Verification | null;
  connections: number | null;
  speedLimit: number | null;
  failureCode: FailureCode | null;
  failureDetail: string | null;
}

export type Field = keyof Entry;
export type Value = string | number | null;
export type Row = Record<string, Value>;

export const verificationText = (verification: Verification | null): string | null =>
  verification && `${verification.source}:${verification.algorithm}:${verification.hex}`;

export function readVerification(text: Value | undefined): Verification | null {
  if (typeof text !== 'string') return null;
  const [source, algorithm, hex] = text.split(':') as [Verification['source'], HashAlgorithm, string];
  return { algorithm, hex, source };
}

export function toValue(field: Entry[Field]): Value {
  if (typeof field === 'boolean') return Number(field);
  if (Array.isArray(field)) return field.join('\n');
  return typeof field === 'object' ? verificationText(field) : field;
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
  checksum: readVerification(row.checksum),
  verified: readVerification(row.verified),
});
