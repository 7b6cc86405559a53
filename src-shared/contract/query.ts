import * as v from 'valibot';
import { kinds, states, type Download, type Kind, type State } from './download.ts';
import { countSchema } from './request.ts';

export const sortKeys = ['added', 'ended', 'name', 'size', 'progress', 'speed', 'queue'] as const;

export const querySchema = v.object({
  states: v.optional(v.array(v.picklist(states))),
  kind: v.optional(v.picklist(kinds)),
  /** Any part of a name or link, whatever its case and accents. */
  search: v.optional(v.string()),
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
  /** Active downloads that would have to start again after a pause. */
  unresumable: number;
  /** The overall speed limit in force, in bytes a second. The weekly schedule may have lowered it. */
  limit: number | null;
}
