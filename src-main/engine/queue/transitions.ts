import type { State } from '../../../src-shared/contract/download.ts';

const unfinished = ['waiting', 'active', 'paused', 'failed'] as const;

/** The state machine of a download: every way in which its state can change. */
export const transitions = {
  start: { from: ['waiting'], to: 'active' },
  /** Not only from active: a download that was killed as it finished may have been left paused. */
  finish: { from: unfinished, to: 'finished' },
  fail: { from: unfinished, to: 'failed' },
  /** The queue stopped the download, and will start it again. */
  requeue: { from: ['active'], to: 'waiting' },
  pause: { from: ['waiting', 'active'], to: 'paused' },
  resume: { from: ['paused', 'failed'], to: 'waiting' },
  /** The user wants it now, ahead of the queue: the `startNow` and `get` commands. */
  startNow: { from: ['waiting', 'paused', 'failed'], to: 'waiting' },
  cancel: { from: unfinished, to: 'cancelled' },
  /** A cancel is undone. A download that was running then waits for its turn again. */
  uncancel: { from: ['cancelled'], to: 'waiting' },
  uncancelPaused: { from: ['cancelled'], to: 'paused' },
  uncancelFailed: { from: ['cancelled'], to: 'failed' },
  /** The download begins again at its first byte. */
  restart: { from: ['paused', 'finished', 'failed', 'cancelled'], to: 'waiting' },
  retry: { from: ['paused', 'failed', 'cancelled'], to: 'waiting' },
  /** The user gave the download another link, login or folder. */
  amend: { from: [...unfinished, 'cancelled'], to: 'waiting' },
} as const satisfies Record<string, { from: readonly State[]; to: State }>;

export type Transition = keyof typeof transitions;

export const canTransition = (state: State, transition: Transition): boolean =>
  (transitions[transition].from as readonly State[]).includes(state);

export const isWaitingOrActive = (state: State): boolean => state === 'waiting' || state === 'active';

export const isUnfinished = (state: State): boolean => canTransition(state, 'finish');
