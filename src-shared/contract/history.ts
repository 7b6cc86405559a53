// The list as the window shows it, where downloads that were added together are one row, and what it says of the past.
import * as v from 'valibot';
import type { Download, State } from './download.ts';
import type { Failure } from './failure.ts';
import { querySchema } from './query.ts';
import { countSchema } from './request.ts';

/** Downloads that were added together. The figures cover all of them that are in the list, whatever the filter. */
export interface Batch {
  /** Never the id of a download. For a command on the batch, get its downloads from `queryIds` with `batch`. */
  id: string;
  name: string;
  addedAt: number;
  count: number;
  states: Record<State, number>;
  /** Bytes, without cancelled downloads. A file of unknown size counts as the average of those that are known. */
  size: number | null;
  isSizeEstimated: boolean;
  received: number;
  /** Bytes a second. */
  speed: number;
  /** Until its waiting and active downloads have ended. Null if none is running, or it is too early to tell. */
  secondsLeft: number | null;
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

/** `offset` and `count` are in rows of every type. */
export const rowsQuerySchema = v.object({
  ...v.omit(querySchema, ['batch']).entries,
  /** A batch with at most this many matching downloads is open, unless it is in `closed`. */
  openUpTo: v.optional(countSchema, 0),
  /** The ids of the batches that the user has opened, and closed. */
  opened: v.optional(v.array(v.string()), []),
  closed: v.optional(v.array(v.string()), []),
  /** An IANA time zone. With the sort `ended`, each of its days gets a heading. */
  daysIn: v.optional(v.pipe(v.string(), v.check(isTimeZone, 'This is not a time zone'))),
});
export type RowsQuery = v.InferInput<typeof rowsQuerySchema>;

export type ListRow =
  /** If `download.batch` is set, the row is inside that batch, which is open. */
  | { type: 'download'; download: Download }
  /** `matching` of its downloads pass the filter, and follow it if it is open. `endedAt` is the latest of theirs. */
  | { type: 'batch'; batch: Batch; matching: number; isOpen: boolean; endedAt: number | null }
  /** The day that begins at `start`: how many matching downloads ended on it, and the bytes of the finished ones. */
  | { type: 'day'; start: number; count: number; size: number };

export interface RowsPage {
  /** How many rows there are, before `offset` and `count` are applied. */
  total: number;
  /** How many downloads match, including those inside closed batches. */
  matching: number;
  rows: ListRow[];
}

/** The downloads that failed for one cause on one site. `queryIds` with `failure` and `site` gives their ids. */
export interface FailureGroup {
  /** The detail is that of the latest failure. */
  failure: Failure;
  site: string;
  count: number;
}
