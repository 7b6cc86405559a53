import type { State } from '../../../src-shared/contract/download.ts';

const unfinished = ['waiting', 'active', 'paused', 'failed'] as const;

/** Every way in which a download's state can change. */
export const transitions = {
  start: { from: ['waiting'], to: 'active' },
  /** Not only from active: a download that was killed as it finished may have been left paused. */
  finish: { from: unfinished, to: 'finished' },
  fail: { from: unfinished, to: 'failed' },
  /** The queue stopped it, and will start it again. */
  requeue: { from: ['active'], to: 'waiting' },
  pause: { from: ['waiting', 'active'], to: 'paused' },
  resume: { from: ['paused', 'failed'], to: 'waiting' },
  /** By `startNow` or `get`. */
  hurry: { from: ['waiting', 'paused', 'failed'], to: 'waiting' },
  cancel: { from: unfinished, to: 'cancelled' },
  retry: { from: ['paused', 'failed', 'cancelled'], to: 'waiting' },
  /** It was given another link, login or folder. */
  amend: { from: [...unfinished, 'cancelled'], to: 'waiting' },
} as const satisfies Record<string, { from: readonly State[]; to: State }>;

export type Transition = keyof typeof transitions;

export const canTransition = (state: State, transition: Transition): boolean =>
  (transitions[transition].from as readonly State[]).includes(state);

export const isWaitingOrActive = (state: State): boolean => state === 'waiting' || state === 'active';

export const isUnfinished = (state: State): boolean => canTransition(state, 'finish');
