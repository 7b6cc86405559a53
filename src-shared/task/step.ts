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

/** Boxed, because `undefined` can be reported too. */
export interface Progress {
  readonly latest: unknown;
}

const NO_WATCHERS: readonly Watcher[] = [];

/** What few steps need, kept apart so that a plain `then` stays small. */
class Extras {
  hold: Hold | undefined;
  /** How many of its dependents are held. */
  heldDependents = 0;
  /** It is held, or its upstream is paused. */
  paused = false;
  progress: Progress | undefined;
  work: Work | undefined;
  /** Replaced, never changed, so that it can be walked while listeners come and go. */
  watchers: readonly Watcher[] = NO_WATCHERS;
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

/** Why a step may not go on: it was paused itself, or everything that waits on it was. */
export type Hold = 'own' | 'inherited';

/** Every field here makes a long chain slower, so what can be is in `Extras`. */
export class Step {
  outcome: Outcome | undefined;
  result: unknown;
  onFulfilled: Handler | undefined;
  onRejected: Handler | undefined;
  upstream: Step | undefined;
  /** The steps that wait on this one. There is seldom more than one. */
  dependents: Step | Set<Step> | undefined;
  extras: Extras | undefined;

  get hold(): Hold | undefined {
    return this.extras?.hold;
  }

  set hold(hold: Hold | undefined) {
    const change = Number(hold !== undefined) - Number(this.hold !== undefined);
    if (this.upstream) this.upstream.extend().heldDependents += change;
    this.extend().hold = hold;
  }

  /** Something that is not held waits on it. */
  get awaited(): boolean {
    const count =
      this.dependents instanceof Set ? this.dependents.size : Number(this.dependents !== undefined);
    return count > (this.extras?.heldDependents ?? 0);
  }

  get paused(): boolean {
    return this.extras?.paused === true && !this.outcome;
  }

  get progress(): Progress | undefined {
    return this.extras?.progress;
  }

  extend(): Extras {
    return (this.extras ??= new Extras());
  }

  addDependent(step: Step): void {
    if (step.hold) this.extend().heldDependents++;
    const { dependents } = this;
    if (dependents === undefined) this.dependents = step;
    else if (dependents instanceof Set) dependents.add(step);
    else this.dependents = new Set([dependents, step]);
  }

  removeDependent(step: Step): void {
    if (step.hold) this.extend().heldDependents--;
    const { dependents } = this;
    if (dependents instanceof Set && dependents.size > 1) dependents.delete(step);
    else this.dependents = undefined;
  }

  appendDependentsTo(list: Step[]): void {
    const { dependents } = this;
    if (dependents instanceof Set) for (const step of dependents) list.push(step);
    else if (dependents) list.push(dependents);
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
