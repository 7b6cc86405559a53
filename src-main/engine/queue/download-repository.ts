import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Download, LogEvent, Wait } from '../../../src-shared/contract/download.ts';
import type { DownloadPatch } from '../../../src-shared/contract/events.ts';
import { kindOf } from '../files/kind.ts';
import type { Preferences } from '../store/preferences.ts';
import type { Entry } from '../store/entry.ts';
import type { Store } from '../store/store.ts';
import type { Progress } from '../protocols/protocol.ts';
import { Throughput } from './throughput.ts';
import { canTransition, transitions, type Transition } from './transitions.ts';
import { difference, viewOf } from './view.ts';

/** What listeners are told of one change. An empty object means that only the summary or a log may have changed. */
export interface RepositoryChange {
  entry?: Entry;
  patch?: DownloadPatch | null;
  listChanged?: boolean;
  settingsChanged?: boolean;
}

/** A change to one of these fields can move a download within a list, or into or out of a filtered one. */
const LIST_FIELDS = ['state', 'removed', 'position', 'name', 'url'] as const;

const LOG_EVENTS: Partial<Record<Transition, LogEvent>> = {
  start: { what: 'started' },
  finish: { what: 'finished' },
  pause: { what: 'paused' },
  resume: { what: 'resumed' },
  retry: { what: 'resumed' },
  uncancel: { what: 'resumed' },
  uncancelPaused: { what: 'paused' },
  cancel: { what: 'cancelled' },
};

/** What is kept in memory of an active download. */
interface Run {
  progress: Progress | undefined;
  /** The download as the listeners last heard of it. */
  view: Download;
  /** The time, by `performance.now()`, up to which the entry's `activeMs` counts. */
  countedUntil: number;
}

/** Adds the time that has passed to a checkpoint or a change of state, so that a crash loses little of the time taken. */
function withActiveTime({ activeMs }: Entry, changes: Partial<Entry>, run: Run): Partial<Entry> {
  if (activeMs === null || (changes.received === undefined && changes.state === undefined)) return changes;
  const elapsedMs = Math.ceil(performance.now() - run.countedUntil);
  run.countedUntil += elapsedMs;
  return { ...changes, activeMs: activeMs + elapsedMs };
}

/** A download's kind follows from its name, so the two fields are always set together. */
export const nameFields = (name: string): Pick<Entry, 'name' | 'kind'> => ({ name, kind: kindOf(name) });

/** Every change to a download passes through here, to be saved in the store and broadcast to the listeners. */
export class DownloadRepository {
  readonly listeners = new Set<(change: RepositoryChange) => void>();
  /** By batch number, and over all downloads. */
  readonly throughput = new Throughput<number | 'all'>();
  readonly #store: Store;
  readonly #preferences: Preferences;
  readonly #runs = new Map<string, Run>();
  #wait: Wait = { reason: 'app-closed' };

  constructor(store: Store, preferences: Preferences) {
    this.#store = store;
    this.#preferences = preferences;
  }

  entry(id: string): Entry {
    const entry = this.#store.get(id);
    if (!entry) throw unknownId(id);
    return entry;
  }

  /** Like `entry`, but treats a download that the user has removed as unknown. */
  listedEntry(id: string): Entry {
    const entry = this.entry(id);
    if (entry.removed) throw unknownId(id);
    return entry;
  }

  /** Throws as `entry` does, or as `listedEntry` does if `mustBeListed`, but without reading the whole entry. */
  checkKnown(id: string, mustBeListed: boolean): void {
    const isRemoved = this.#store.isRemoved(id);
    if (isRemoved === undefined || (isRemoved && mustBeListed)) throw unknownId(id);
  }

  /** The download as the window and the command line see it: the stored entry with its live progress. */
  view(entry: Entry): Download {
    const savedIn = entry.state === 'finished' ? (entry.savedFolder ?? entry.folder) : null;
    return viewOf(entry, {
      progress: entry.state === 'active' ? this.#runs.get(entry.id)?.progress : undefined,
      wait: this.#wait,
      folder: savedIn ?? this.#preferences.folderFor(entry, entry.kind),
    });
  }

  /** Like `view`, but costs next to nothing for an active download, whose latest view is kept. */
  currentView(id: string): Download {
    return this.#runs.get(id)?.view ?? this.view(this.entry(id));
  }

  /** `entry` must be the current one, not a copy from before an `await`. The same holds for `transition`. */
  change(entry: Entry, changes: Partial<Entry>, progress?: Progress): Entry {
    const run = this.#runs.get(entry.id);
    const after = this.#store.update(entry, run ? withActiveTime(entry, changes, run) : changes);
    if (after === entry && !progress) return entry;
    const oldView = run?.view ?? this.view(entry);
    if (run && progress) run.progress = progress;
    const view = this.view(after);
    if (after.state !== 'active') this.#runs.delete(entry.id);
    else if (run) run.view = view;
    else this.#runs.set(entry.id, { progress, view, countedUntil: performance.now() });
    if (run && !after.wasKept) this.#measure(after, view.received - oldView.received);
    this.broadcast({
      entry: after,
      patch: difference(oldView, view),
      listChanged: LIST_FIELDS.some((key) => entry[key] !== after[key]),
    });
    return after;
  }

  /** Changes the download's state, logs that, and applies `changes` with it. */
  transition(entry: Entry, transition: Transition, changes: Partial<Entry> = {}): Entry {
    if (!canTransition(entry.state, transition))
      throw new Error(`A download that is ${entry.state} cannot ${transition}`);
    const state = transitions[transition].to;
    const ended = state === 'finished' || state === 'failed' || state === 'cancelled';
    const event = LOG_EVENTS[transition];
    if (event) this.log(entry.id, event);
    // To retry is the user's word that a POST may be sent again. To resume is not.
    const mayResendBody = entry.bodyState === 'sent' && ['retry', 'amend', 'restart'].includes(transition);
    return this.change(entry, {
      ...(mayResendBody && { bodyState: 'unsent' }),
      state,
      endedAt: ended ? Date.now() : null,
      cancelledFrom: null,
      failureCode: null,
      failureDetail: null,
      ...changes,
    });
  }

  /** Takes a progress report, and stores the name, size and resumability once a server has given them. */
  report(id: string, progress: Progress): void {
    const entry = this.entry(id);
    const { name, size, resumable } = progress;
    const learned = name === null ? {} : { size, resumable, ...(name !== entry.name && nameFields(name)) };
    this.change(entry, learned, progress);
  }

  log(id: string, event: LogEvent): void {
    this.#store.addToLog(id, event);
    this.broadcast({});
  }

  /** Sets the reason that the queue's waiting downloads show. */
  setWait(wait: Wait): void {
    if (JSON.stringify(wait) === JSON.stringify(this.#wait)) return;
    this.#wait = wait;
    this.broadcast({ listChanged: true });
  }

  broadcast(change: RepositoryChange): void {
    for (const listener of this.listeners) listener(change);
  }

  #measure({ batch }: Entry, bytes: number): void {
    if (bytes <= 0) return;
    this.throughput.add('all', bytes);
    if (batch !== null) this.throughput.add(batch, bytes);
  }
}

export const unknownId = (id: string): CommandError =>
  new CommandError('unknown-id', `There is no download with the id ${JSON.stringify(id.slice(0, 40))}`);
