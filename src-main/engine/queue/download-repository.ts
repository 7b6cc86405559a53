import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Download, LogEvent, Wait } from '../../../src-shared/contract/download.ts';
import type { DownloadPatch } from '../../../src-shared/contract/events.ts';
import { kindOf } from '../files/kind.ts';
import type { Preferences } from '../store/preferences.ts';
import type { Entry } from '../store/entry.ts';
import type { Store } from '../store/store.ts';
import type { Progress } from '../protocols/protocol.ts';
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
  cancel: { what: 'cancelled' },
};

/** A download's kind follows from its name, so the two fields are always set together. */
export const nameFields = (name: string): Pick<Entry, 'name' | 'kind'> => ({ name, kind: kindOf(name) });

/** Every change to a download passes through here, to be saved in the store and broadcast to the listeners. */
export class DownloadRepository {
  readonly listeners = new Set<(change: RepositoryChange) => void>();
  readonly #store: Store;
  readonly #preferences: Preferences;
  readonly #progress = new Map<string, Progress>();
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

  /** The download as the window and the command line see it: the stored entry with its live progress. */
  view(entry: Entry): Download {
    const savedIn = entry.state === 'finished' ? (entry.savedFolder ?? entry.folder) : null;
    return viewOf(entry, {
      progress: entry.state === 'active' ? this.#progress.get(entry.id) : undefined,
      wait: this.#wait,
      folder: savedIn ?? this.#preferences.folderFor(entry, entry.kind),
    });
  }

  /** `entry` must be the current one, not a copy from before an `await`. The same holds for `transition`. */
  change(entry: Entry, changes: Partial<Entry>, progress?: Progress): Entry {
    const before = this.view(entry);
    const after = this.#store.update(entry, changes);
    if (after.state !== 'active') this.#progress.delete(entry.id);
    else if (progress) this.#progress.set(entry.id, progress);
    this.broadcast({
      entry: after,
      patch: difference(before, this.view(after)),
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
    const mayResendBody = entry.bodyState === 'sent' && (transition === 'retry' || transition === 'amend');
    return this.change(entry, {
      ...(mayResendBody && { bodyState: 'unsent' }),
      state,
      endedAt: ended ? Date.now() : null,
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
}

const unknownId = (id: string): CommandError =>
  new CommandError('unknown-id', `There is no download with the id ${JSON.stringify(id.slice(0, 40))}`);
