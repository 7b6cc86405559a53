import type { ConnectionView } from '../../../src-shared/contract/download.ts';
import { toFailure } from '../../../src-shared/contract/download-error.ts';
import type { Failure } from '../../../src-shared/contract/failure.ts';
import type { ProtocolOptions } from '../../../src-shared/contract/request.ts';
import type { Settings } from '../../../src-shared/contract/settings.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { currentEnvironment } from '../network/environment.ts';
import type { Downloader } from '../protocols/downloader.ts';
import type { Entry } from '../store/entry.ts';
import { ignoringCorruption } from '../store/sql.ts';
import { readProtocolOptions, writeProtocolOptions } from '../store/tables.ts';
import { accessFor } from './access.ts';
import { jobStoreFor, type Storage } from './jobs.ts';
import { ratioOf } from './view.ts';

/** Each has a worker thread of its own. The others wait for their turn. */
const MAX_SEEDS_AT_ONCE = 5;
/** How often the time that a torrent has been seeded is stored. Counting ticks leaves out time spent asleep. */
const TICK_MS = 5000;

type Goal = Pick<Settings, 'seedRatio' | 'seedMinutes'>;

function goalIn(options: ProtocolOptions | null): Goal | null {
  const { seedRatio = null, seedMinutes = null } = options?.name === 'torrent' ? options : {};
  return seedRatio === null && seedMinutes === null ? null : { seedRatio, seedMinutes };
}

interface Seed {
  /** It ends only by being cancelled. */
  task: Task<never>;
  path: string;
  peers: ConnectionView[];
}

/** Seeds finished torrents while the queue runs, until each has reached the ratio or the time in the settings. */
export class Seeder {
  readonly #storage: Storage;
  readonly #downloader: Downloader;
  /** The torrents that are still to be seeded, oldest first, each with its own goal if it has one. */
  readonly #unfinished = new Map<string, Goal | null>();
  readonly #seeds = new Map<string, Seed>();
  /** One for each seed whose ports are not closed yet. */
  readonly #runs = new Set<Promise<void>>();
  #mayRun = false;

  constructor(storage: Storage, downloader: Downloader) {
    this.#storage = storage;
    this.#downloader = downloader;
    for (const id of storage.store.find.seeding())
      this.#unfinished.set(id, goalIn(readProtocolOptions(storage.store.sql, id)));
    storage.repository.listeners.add(({ entry }) => {
      // Updating changes entries itself, which must not happen in the middle of another change.
      if (entry && this.#unfinished.has(entry.id)) queueMicrotask(() => this.update());
    });
  }

  /** Takes a torrent that has just finished, if the settings ask for seeding. */
  add(id: string, options: ProtocolOptions): void {
    const { store, repository } = this.#storage;
    const goal = goalIn(options);
    if (this.#hasReached(goal, repository.entry(id))) return;
    try {
      store.transact((sql) => writeProtocolOptions(sql, id, options));
    } catch (error) {
      return this.end(id, toFailure(error));
    }
    this.#unfinished.set(id, goal);
    repository.change(repository.entry(id), { seededMs: 0 });
  }

  /** Ends a torrent's seeding for good. */
  end(id: string, failure: Failure | null): void {
    const { repository } = this.#storage;
    repository.log(id, { what: 'seeding-ended', failure });
    repository.change(repository.entry(id), { seededMs: null });
  }

  peersOf(id: string): ConnectionView[] {
    return this.#seeds.get(id)?.peers ?? [];
  }

  /** Starts and stops seeds to match the settings and the list. */
  update(mayRun = this.#mayRun): void {
    this.#mayRun = mayRun;
    if (!mayRun) return this.stopAll();
    ignoringCorruption(() => {
      for (const [id, goal] of this.#unfinished) this.#updateOne(id, goal);
    });
  }

  /** Leaves every swarm. The next `update` joins them again. */
  stopAll(): void {
    for (const id of this.#seeds.keys()) this.#stop(id);
  }

  async close(): Promise<void> {
    this.update(false);
    await Promise.all(this.#runs);
  }

  #updateOne(id: string, goal: Goal | null): void {
    const entry = this.#storage.store.get(id);
    if (!entry || entry.seededMs === null) {
      this.#unfinished.delete(id);
      return this.#stop(id);
    }
    if (entry.removed) return this.#stop(id);
    if (this.#hasReached(goal, entry)) return this.end(id, null);
    const { path } = this.#storage.repository.view(entry);
    if (this.#seeds.get(id)?.path !== path) this.#stop(id);
    if (!this.#seeds.has(id) && this.#seeds.size < MAX_SEEDS_AT_ONCE) this.#start(entry, path);
  }

  #hasReached(goal: Goal | null, entry: Entry): boolean {
    const { seedRatio, seedMinutes } = goal ?? this.#storage.preferences.settings;
    if (seedRatio === null && seedMinutes === null) return true;
    const minutes = (entry.seededMs ?? 0) / 60_000;
    return ratioOf(entry) >= (seedRatio ?? Infinity) || minutes >= (seedMinutes ?? Infinity);
  }

  #start(entry: Entry, path: string): void {
    const { id } = entry;
    const access = accessFor(this.#storage, entry, currentEnvironment());
    const task = new Task<never>(({ signal, onCancel }) => {
      const ticks = Signal.interval(TICK_MS).forEach(() => ignoringCorruption(() => this.#countTime(id)));
      onCancel(() => ticks.cancel());
      const onPeers = (peers: ConnectionView[]): void => {
        seed.peers = peers;
      };
      const run: Promise<void> = this.#downloader
        .seed(access, { path, store: jobStoreFor(this.#storage, id), onPeers }, signal)
        .catch((error: unknown) => {
          if (!signal.aborted) ignoringCorruption(() => this.end(id, toFailure(error)));
        })
        .finally(() => this.#runs.delete(run));
      this.#runs.add(run);
    });
    const seed: Seed = { task, path, peers: [] };
    this.#seeds.set(id, seed);
  }

  #stop(id: string): void {
    this.#seeds.get(id)?.task.cancel();
    this.#seeds.delete(id);
  }

  #countTime(id: string): void {
    const { repository } = this.#storage;
    const entry = repository.entry(id);
    if (entry.seededMs !== null) repository.change(entry, { seededMs: entry.seededMs + TICK_MS });
  }
}
