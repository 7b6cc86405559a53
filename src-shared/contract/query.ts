import * as v from 'valibot';
import { kinds, states, type Download, type Kind, type State } from './download.ts';
import { remedies, type FailureCode } from './failure.ts';
import { countSchema } from './request.ts';

export const sortKeys = ['added', 'ended', 'name', 'size', 'progress', 'speed', 'queue'] as const;

export const querySchema = v.object({
  states: v.optional(v.array(v.picklist(states))),
  kind: v.optional(v.picklist(kinds)),
  /** Words, each of which must be somewhere in the name, the link or the batch's name, whatever its case and accents. */
  search: v.optional(v.string()),
  site: v.optional(v.string()),
  /** From the time `since` up to, but not including, `until`: by when a download ended, or else when it was added. */
  since: v.optional(v.number()),
  until: v.optional(v.number()),
  /** Only the downloads of the batch with this id. */
  batch: v.optional(v.string()),
  /** Only the downloads that failed with this code. */
  failure: v.optional(v.picklist(Object.keys(remedies) as FailureCode[])),
  /** Downloads that match whatever their state, so that a row stays in place when the user pauses or retries it. */
  inAnyState: v.optional(v.array(v.string())),
  sort: v.optional(v.picklist(sortKeys), 'added'),
  descending: v.optional(v.boolean(), true),
  offset: v.optional(countSchema, 0),
  count: v.optional(countSchema),
});
export type Query = v.InferInput<typeof querySchema>;

export interface Page {
  /** How many downloads match, before `offset` and `count` are applied. */
  total: number;
  downloads: Download[];
}

export interface Summary {
  states: Record<State, number>;
  kinds: Record<Kind, number>;
  speed: number;
  /** `received` and `size` are totals over the active downloads of known size. */
  received: number;
  size: number;
  /** Until every waiting and active download has ended. Null if none is running, or it is too early to tell. */
  secondsLeft: number | null;
  /** Active downloads that would have to start again after a pause. */
  unresumable: number;
  /** The overall speed limit in force, in bytes a second. The weekly schedule may have lowered it. */
  limit: number | null;
}
