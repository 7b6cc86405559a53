// The graph behind tasks. A step waits on at most one other, its upstream, and a combination also owns
// children. Control travels towards the work; outcomes and progress travel away from it. Every walk of the
// graph is a loop, so a chain may be as long as memory allows.
import type { Scheduler } from './types.ts';
import type { Work } from './work.ts';

export type Outcome = 'fulfilled' | 'rejected' | 'cancelled';

export type Handler = (input: unknown) => unknown;

export interface Watcher {
  progress?: ((now: unknown, before: unknown) => void) | undefined;
  settled?: (() => void) | undefined;
  handlesRejection?: boolean;
}

/** What few steps need, kept apart so that a plain `then` stays small. */
class Extras {
  work: Work | undefined;
  /** Replaced, never changed, so that it can be walked while listeners come and go. */
  watchers: readonly Watcher[] = [];
  children: Set<Step> | undefined;
  scheduler: Scheduler | undefined;
  /** What would have run by now, but for a pause. */
  parked: (() => void) | undefined;
  /** Progress reported from inside a progress listener, waiting its turn. */
  backlog: unknown[] | undefined;
  reporting = false;
  /** A native rejection standing in for ours, so that the host reports it in its usual way. */
  unhandled: Promise<never> | undefined;
}

export const NO_PROGRESS = Symbol('no progress');

export class Step {
  outcome: Outcome | undefined;
  result: unknown;
  progress: unknown = NO_PROGRESS;
  /** Why it may not go on: it was paused itself, or everything that waits on it was. */
  hold: 'own' | 'inherited' | undefined;
  /** It is held, or its upstream is paused. */
  paused = false;
  onFulfilled: Handler | undefined;
  onRejected: Handler | undefined;
  upstream: Step | undefined;
  /** The steps that wait on this one form a ring, which costs no allocation and no search. */
  firstDependent: Step | undefined;
  nextSibling: Step = this;
  previousSibling: Step = this;
  extras: Extras | undefined;

  extend(): Extras {
    return (this.extras ??= new Extras());
  }

  addDependent(step: Step): void {
    const first = this.firstDependent;
    if (!first) {
      this.firstDependent = step;
      return;
    }
    step.nextSibling = first;
    step.previousSibling = first.previousSibling;
    first.previousSibling.nextSibling = step;
    first.previousSibling = step;
  }

  removeDependent(step: Step): void {
    const { nextSibling, previousSibling } = step;
    if (this.firstDependent === step) this.firstDependent = nextSibling === step ? undefined : nextSibling;
    if (nextSibling === step) return;
    previousSibling.nextSibling = nextSibling;
    nextSibling.previousSibling = previousSibling;
    step.nextSibling = step.previousSibling = step;
  }

  dependentAfter(step: Step): Step | undefined {
    return step.nextSibling === this.firstDependent ? undefined : step.nextSibling;
  }

  appendDependentsTo(list: Step[]): void {
    for (let step = this.firstDependent; step; step = this.dependentAfter(step)) list.push(step);
  }

  /** The unsettled steps that this one waits on. */
  sources(): Step[] {
    const sources = [...(this.extras?.children ?? [])];
    if (this.upstream) sources.push(this.upstream);
    return sources.filter((source) => !source.outcome);
  }

  watch(watcher: Watcher): () => void {
    const extras = this.extend();
    if (!this.outcome) extras.watchers = [...extras.watchers, watcher];
    return () => {
      extras.watchers = extras.watchers.filter((other) => other !== watcher);
    };
  }
}

/** The step behind a task. It is no method, so that users of a task cannot reach it. */
export let stepOf: (handle: Handle) => Step;
export let isHandle: (value: object) => value is Handle;

/** The public face of a step. It is apart from `Task` so that the graph can recognise a task. */
export class Handle {
  readonly #step: Step;

  constructor(step: Step) {
    this.#step = step;
  }

  static {
    stepOf = (handle) => handle.#step;
    isHandle = (value) => #step in value;
  }
}
