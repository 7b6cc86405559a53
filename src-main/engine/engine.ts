import type { Carrier } from '../../src-shared/contract/commands.ts';
import { Task } from '../../src-shared/task/index.ts';
import type { DownloaderOptions } from './protocols/registry.ts';
import { Preferences } from './store/preferences.ts';
import type { Storage } from './queue/jobs.ts';
import { DownloadRepository } from './queue/download-repository.ts';
import { Queue } from './queue/queue.ts';
import { completeInterrupted, nearlyFinished, purgeRemoved, requeueInterrupted } from './queue/recovery.ts';
import { Session } from './commands/session.ts';
import { isDamage } from './store/sql.ts';
import { Store } from './store/store.ts';

/** Finishing after a kill is a rename at most, unless the file must be read again. Callers do not wait for that. */
const RECOVERY_MS = 3000;

export interface EngineOptions extends DownloaderOptions {
  /** The database turned out to be damaged. Close the engine and open another, which starts from a backup. */
  onDamage(): void;
}

export interface Caller {
  carrier: Carrier;
  /** Where a remote caller may write, besides the default folder. */
  allowedFolders?: readonly string[] | undefined;
}

/** Everything that works on one data folder. Whoever opens it must hold the folder's lock. */
export class Engine {
  readonly #storage: Storage;
  readonly #queue: Queue;
  readonly #sessions = new Set<Session>();
  readonly #recovered = new Set<string>();

  private constructor(store: Store, options: DownloaderOptions) {
    const preferences = new Preferences(store);
    this.#storage = { store, preferences, repository: new DownloadRepository(store, preferences) };
    this.#queue = new Queue(this.#storage, options);
  }

  static async open(folder: string, options: EngineOptions): Promise<Engine> {
    let engine: Engine | undefined;
    const store = new Store(folder, () => engine && options.onDamage());
    try {
      const opening = new Engine(store, options);
      await opening.#recover();
      return (engine = opening);
    } catch (error) {
      await store.close();
      if (isDamage(error)) return Engine.open(folder, options);
      throw error;
    }
  }

  openSession({ carrier, allowedFolders = [] }: Caller): Session {
    const context = {
      ...this.#storage,
      queue: this.#queue,
      recovered: this.#recovered,
      allowedFolders: carrier === 'remote' ? allowedFolders : null,
    };
    const session = new Session(context, carrier, () => this.#sessions.delete(session));
    this.#sessions.add(session);
    return session;
  }

  /** How many running downloads would lose their bytes in a stop, and how many have not heard from their server. */
  get atStake(): { unresumable: number; unanswered: number } {
    const runs = this.#queue.runner.running;
    return {
      unresumable: runs.filter(({ progress }) => progress?.resumable === false).length,
      unanswered: runs.filter(({ progress }) => !progress?.name).length,
    };
  }

  /** Returns a function that stops it. */
  onChange(listener: () => void): () => void {
    const { listeners } = this.#storage.repository;
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  async close(): Promise<void> {
    const sessions = [...this.#sessions];
    try {
      await Promise.all([...sessions.map((session) => session.suspend()), this.#queue.close()]);
      // What fails here is done by the next engine.
      await purgeRemoved(this.#storage).catch(() => undefined);
      await this.#storage.store.close();
    } finally {
      await Promise.all(sessions.map((session) => session.close()));
    }
  }

  async #recover(): Promise<void> {
    requeueInterrupted(this.#storage);
    await purgeRemoved(this.#storage);
    this.#storage.store.vault.sweep();
    const ids = nearlyFinished(this.#storage);
    if (ids.length === 0) return;
    for (const id of ids) this.#recovered.add(id);
    // One that cannot be finished now stays as it was, and finishes when it is next started.
    await Task.from(completeInterrupted(this.#storage, this.#queue, ids).catch(() => undefined))
      .timeout(RECOVERY_MS)
      .catch(() => undefined);
  }
}
