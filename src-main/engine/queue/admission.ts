// How many more downloads a lane may start.
import type { Activity } from '../../../src-shared/contract/download.ts';

/** Below this, a download is mostly waiting for round trips, so more at once is faster. */
const SMALL_BYTES = 1024 ** 2;
/** Twice the connections to one server, so that another download stands ready whenever one comes free. */
const MOST_IN_FLIGHT = 32;
/** Bounds open files and memory when the disk, or a network that is down, holds downloads up. */
const MOST_OPEN = 256;
/** Downloads that get nowhere make way for others, but only this many of them. */
const MOST_STALLED = 64;
/** A command's batch fills one server's connections before any size is known. */
export const FOREGROUND_EXTRA = 12;

export interface SlotUsage {
  /** `done` needs the network no more. `stalled` has been retrying or offline for long. */
  stage: 'fetching' | 'stalled' | 'done';
  large: boolean;
}

/** One that stalled stays so through its retries, until bytes arrive. */
export function stageAfter(stage: SlotUsage['stage'], phase: Activity['phase']): SlotUsage['stage'] {
  if (phase === 'saving' || phase === 'verifying') return 'done';
  return stage === 'stalled' && phase !== 'receiving' ? 'stalled' : 'fetching';
}

/** An unknown size counts as small until the bytes show otherwise. */
export const isLarge = ({ size, received }: { size: number | null; received: number }): boolean =>
  (size ?? received) > SMALL_BYTES;

/** The downloads allowed beyond the slots grow with each small one that arrives, and halve with each large one. */
export const extraAfter = (extra: number, proved: 'small' | 'large'): number =>
  proved === 'small' ? Math.min(extra + 4, MOST_IN_FLIGHT) : Math.floor(extra / 2);

export function freeSlots(running: Iterable<SlotUsage>, slots: number, extra: number): number {
  const count = { fetching: 0, stalled: 0, done: 0, large: 0 };
  for (const { stage, large } of running) {
    count[stage]++;
    if (stage === 'fetching' && large) count.large++;
  }
  if (count.large >= slots) return 0;
  // Whoever asks for one at a time wants them in order.
  const allowed = slots === 1 ? 1 : Math.max(slots, Math.min(slots + extra, MOST_IN_FLIGHT));
  const inFlight = count.fetching + Math.max(0, count.stalled - MOST_STALLED);
  return Math.max(0, Math.min(allowed - inFlight, MOST_OPEN - count.fetching - count.stalled - count.done));
}
