// Decides how many more downloads may start in a lane (a group of downloads that share the `downloadsAtOnce` slots).
// Large files get one slot each. Small files mostly wait for round trips, so extra ones may run beside them.
import type { Activity } from '../../../src-shared/contract/download.ts';

/** A file up to this size counts as small. */
const SMALL_FILE_BYTES = 1024 ** 2;
/** Twice the connections allowed to one server, so that a download is ready whenever a connection comes free. */
const MAX_FETCHING = 32;
/** An HTTP/2 connection usually carries a hundred requests at once, and a few more stand ready. */
const MAX_FETCHING_MULTIPLEXED = 128;
/** Bounds open files and memory when a slow disk, or a network that is down, keeps downloads from ending. */
const MAX_RUNNING = 256;
/** Stalled downloads give up their slots, but only this many, so that an outage does not start the whole list. */
const MAX_STALLED_WITHOUT_SLOT = 64;
/** Each small file that completes adds this many extra slots, which reaches the maximum within a few round trips. */
const EXTRA_SLOTS_PER_SMALL_FILE = 4;
const EXTRA_SLOTS_PER_MULTIPLEXED_FILE = 8;
/** With the default four slots, `winch get` then fills one server's 16 connections before any size is known. */
export const FOREGROUND_EXTRA_SLOTS = 12;

/** What admission needs to know of a running download. */
export interface SlotUsage {
  /** `stalled` has been retrying or offline for a while. `done` is being verified or saved, without the network. */
  stage: 'fetching' | 'stalled' | 'done';
  large: boolean;
}

/** A stalled download stays stalled through its retries, until bytes arrive again. */
export function stageAfter(stage: SlotUsage['stage'], phase: Activity['phase']): SlotUsage['stage'] {
  if (phase === 'saving' || phase === 'verifying') return 'done';
  return stage === 'stalled' && phase !== 'receiving' ? 'stalled' : 'fetching';
}

/** A file of unknown size counts as small until more than that has been received. */
export function isLarge({ size, received }: { size: number | null; received: number }): boolean {
  return (size ?? received) > SMALL_FILE_BYTES;
}

/**
 * The extra slots grow with each small file that completes, and halve with each file that turns out to be large.
 * Only small files that share their connections, as they do over HTTP/2, can use very many.
 */
export function extraSlotsAfter(extraSlots: number, file: 'small' | 'multiplexed' | 'large'): number {
  if (file === 'large') return Math.floor(extraSlots / 2);
  if (file === 'multiplexed')
    return Math.min(extraSlots + EXTRA_SLOTS_PER_MULTIPLEXED_FILE, MAX_FETCHING_MULTIPLEXED);
  if (extraSlots > MAX_FETCHING) return extraSlots - 1;
  return Math.min(extraSlots + EXTRA_SLOTS_PER_SMALL_FILE, MAX_FETCHING);
}

/** How many more downloads may start beside those that are `running`. */
export function freeSlots(running: Iterable<SlotUsage>, slots: number, extraSlots: number): number {
  const count = { fetching: 0, stalled: 0, done: 0, large: 0 };
  for (const { stage, large } of running) {
    count[stage]++;
    if (stage === 'fetching' && large) count.large++;
  }
  if (count.large >= slots) return 0;

  // A user who asks for one download at a time wants them in order, so there are no extra slots.
  const maxFetching = Math.max(MAX_FETCHING, extraSlots);
  const allowed = slots === 1 ? 1 : Math.max(slots, Math.min(slots + extraSlots, maxFetching));
  const used = count.fetching + Math.max(0, count.stalled - MAX_STALLED_WITHOUT_SLOT);
  const total = count.fetching + count.stalled + count.done;
  return Math.max(0, Math.min(allowed - used, MAX_RUNNING - total));
}
