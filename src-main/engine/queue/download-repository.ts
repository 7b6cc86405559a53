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

/** One change. Even an empty one is worth telling, since the summary or some details may differ. */
export interface RepositoryChange {
  entry?: Entry;
  patch?: DownloadPatch | null;
  listChanged?: boolean;
  settingsChanged?: boolean;
}

const PLACE_IN_LIST = ['state', 'removed', 'position', 'name', 'url'] as const;

const LOG_EVENTS: Partial<Record<Transition, LogEvent>> = {
  start: { what: 'started' },
  finish: { what: 'finished' },
  pause: { what: 'paused' },
  resume: { what: 'resumed' },
  retry: { what: 'resumed' },
  cancel: { what: 'cancelled' },
};

export const named = (name: string): Pick<Entry, 'name' | 'kind'> => ({ name, kind: kindOf(name) });

/** Every change to a download passes through here, to be stored and to be told. */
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

  /** As `entry`, for callers to whom a removed download is unknown. */
  listedEntry(id: string): Entry {
    const entry = this.entry(id);
    if (entry.removed) throw unknownId(id);
    return entry;
  }

  view(entry: Entry): Download {
    const settled = entry.state === 'finished' ? (entry.savedFolder ?? entry.folder) : null;
    return viewOf(entry, {
      progress: entry.state === 'active' ? this.#progress.get(entry.id) : undefined,
      wait: this.#wait,
      folder: settled ?? this.#preferences.folderFor(entry, entry.kind),
    });
  }

  /** `entry` must be as it is now, here and below. */
  change(entry: Entry, changes: Partial<Entry>, progress?: Progress): Entry {
    const before = this.view(entry);
    const after = this.#store.update(entry, changes);
    if (after.state !== 'active') this.#progress.delete(entry.id);
    else if (progress) this.#progress.set(entry.id, progress);
    this.broadcast({
      entry: after,
      patch: difference(before, this.view(after)),
      listChanged: PLACE_IN_LIST.some((key) => entry[key] !== after[key]),
    });
    return after;
  }

  transition(entry: Entry, transition: Transition, changes: Partial<Entry> = {}): Entry {
    if (!canTransition(entry.state, transition))
      throw new Error(`A download that is ${entry.state} cannot ${transition}`);
    const state = transitions[transition].to;
    const ended = state === 'finished' || state === 'failed' || state === 'cancelled';
    const event = LOG_EVENTS[transition];
    if (event) this.log(entry.id, event);
    return this.change(entry, {
      state,
      endedAt: ended ? Date.now() : null,
      failureCode: null,
      failureDetail: null,
      ...changes,
    });
  }

  report(id: string, progress: Progress): void {
    const entry = this.entry(id);
    const { name, size, resumable } = progress;
    const learned = name === null ? {} : { size, resumable, ...(name !== entry.name && named(name)) };
    this.change(entry, learned, progress);
  }

  log(id: string, event: LogEvent): void {
    this.#store.addToLog(id, event);
    this.broadcast({});
  }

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
