// The dependency graph behind tasks. Each task has one node, a Step. A step waits on at most one other step, its
// upstream, and a combination such as `Task.all` also has children. Pause, resume and cancel propagate upstream,
// to the running work. Outcomes and progress propagate downstream, to the dependents. No traversal is recursive,
// so a chain may be as long as memory allows.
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

/** The fields that few steps need, allocated on demand so that the step of a plain `then` stays small. */
class Extras {
  suspension: Suspension | undefined;
  /** How many of the step's dependents are suspended. */
  suspendedDependents = 0;
  /** The step is suspended, or its upstream is paused. */
  paused = false;
  progress: Progress | undefined;
  work: Work | undefined;
  /** Copied on write, so that it can be iterated while listeners are added and removed. */
  watchers: readonly Watcher[] = NO_WATCHERS;
  children: Set<Step> | undefined;
  scheduler: Scheduler | undefined;
  /** The executor or handler that is ready to run once the step is resumed. */
  deferred: (() => void) | undefined;
  /** Progress that was reported from inside a progress listener, queued until the current report is delivered. */
  backlog: unknown[] | undefined;
  reporting = false;
  /** A native rejection standing in for ours, so that the host reports it in its usual way. */
  unhandled: Promise<never> | undefined;
}

/** Why a step is suspended: `pause` was called on it (`own`), or all its dependents are suspended (`inherited`). */
export type Suspension = 'own' | 'inherited';

/** A node of the graph. Every field here makes long chains slower, so rarely used fields are in `Extras`. */
export class Step {
  outcome: Outcome | undefined;
  result: unknown;
  onFulfilled: Handler | undefined;
  onRejected: Handler | undefined;
  upstream: Step | undefined;
  /** The steps that wait on this one. There is seldom more than one. */
  dependents: Step | Set<Step> | undefined;
  extras: Extras | undefined;

  get suspension(): Suspension | undefined {
    return this.extras?.suspension;
  }

  set suspension(suspension: Suspension | undefined) {
    const change = Number(suspension !== undefined) - Number(this.suspension !== undefined);
    if (this.upstream) this.upstream.ensureExtras().suspendedDependents += change;
    this.ensureExtras().suspension = suspension;
  }

  /** Whether any dependent is not suspended. */
  get hasActiveDependent(): boolean {
    const count =
      this.dependents instanceof Set ? this.dependents.size : Number(this.dependents !== undefined);
    return count > (this.extras?.suspendedDependents ?? 0);
  }

  get paused(): boolean {
    return this.extras?.paused === true && !this.outcome;
  }

  get progress(): Progress | undefined {
    return this.extras?.progress;
  }

  ensureExtras(): Extras {
    this.extras ??= new Extras();
    return this.extras;
  }

  addDependent(step: Step): void {
    if (step.suspension) this.ensureExtras().suspendedDependents++;
    const { dependents } = this;
    if (dependents === undefined) this.dependents = step;
    else if (dependents instanceof Set) dependents.add(step);
    else this.dependents = new Set([dependents, step]);
  }

  removeDependent(step: Step): void {
    if (step.suspension) this.ensureExtras().suspendedDependents--;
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
    const extras = this.ensureExtras();
    if (!this.outcome) extras.watchers = [...extras.watchers, watcher];
    return () => {
      extras.watchers = extras.watchers.filter((other) => other !== watcher);
    };
  }
}

/** The step behind a task. This is not a method, so that users of a task cannot reach the step. */
export let stepOf: (handle: Handle) => Step;
export let isHandle: (value: object) => value is Handle;

/**
 * The root class of Task, which stores its step. It is separate so that the graph's modules can recognise a task
 * without importing Task.
 */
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
