import type { Transport } from '../../src-shared/contract/commands.ts';
import { Task } from '../../src-shared/task/index.ts';
import type { DownloaderOptions } from './protocols/protocol.ts';
import { Preferences } from './store/preferences.ts';
import type { Storage } from './queue/jobs.ts';
import { DownloadRepository } from './queue/download-repository.ts';
import { Queue } from './queue/queue.ts';
import { completeInterrupted, nearlyFinished, purgeRemoved, requeueInterrupted } from './queue/recovery.ts';
import { Session } from './commands/session.ts';
import { isCorruptionError } from './store/sql.ts';
import { Store } from './store/store.ts';

/** How long start-up waits for downloads that were killed while finishing. Most need only a rename; one that has
 * to be hashed again goes on in the background. */
const RECOVERY_TIMEOUT_MS = 3000;

export interface EngineOptions extends DownloaderOptions {
  /** The database turned out to be damaged. Close the engine and open another, which starts from a backup. */
  onDamage(): void;
}

export interface Caller {
  transport: Transport;
  /** Where a remote caller may write, besides the default folder. */
  allowedFolders?: readonly string[] | undefined;
}

/** Wires the store, the queue and the callers' sessions for one data folder. The opener must hold the folder's lock. */
export class Engine {
  readonly #storage: Storage;
  readonly #queue: Queue;
  readonly #sessions = new Set<Session>();
  /** The ids of downloads that this engine finished at start-up for an engine that was killed. */
  readonly #recovered = new Set<string>();

  private constructor(store: Store, options: DownloaderOptions) {
    const preferences = new Preferences(store);
    this.#storage = { store, preferences, repository: new DownloadRepository(store, preferences) };
    this.#queue = new Queue(this.#storage, options);
  }

  static async open(folder: string, options: EngineOptions): Promise<Engine> {
    // Damage that is found while opening is handled below: closing the store restores a backup.
    let isOpen = false;
    const store = new Store(folder, () => {
      if (isOpen) options.onDamage();
    });
    try {
      const engine = new Engine(store, options);
      await engine.#recover();
      isOpen = true;
      return engine;
    } catch (error) {
      await store.close();
      if (isCorruptionError(error)) return Engine.open(folder, options);
      throw error;
    }
  }

  openSession({ transport, allowedFolders = [] }: Caller): Session {
    const context = {
      ...this.#storage,
      queue: this.#queue,
      recovered: this.#recovered,
      allowedFolders: transport === 'remote' ? allowedFolders : null,
    };
    const session = new Session(context, transport, () => this.#sessions.delete(session));
    this.#sessions.add(session);
    return session;
  }

  /** How many running downloads could not resume if the engine stopped now, and how many have had no response yet. */
  get downloadsAtRisk(): { unresumable: number; unanswered: number } {
    const runs = this.#queue.runner.running;
    return {
      unresumable: runs.filter(({ progress }) => progress?.resumable === false).length,
      unanswered: runs.filter(({ progress }) => !progress?.name).length,
    };
  }

  /** Calls `listener` after every change to a download. Returns a function that unsubscribes it. */
  onChange(listener: () => void): () => void {
    const { listeners } = this.#storage.repository;
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  async close(): Promise<void> {
    const sessions = [...this.#sessions];
    try {
      await Promise.all([...sessions.map((session) => session.suspend()), this.#queue.close()]);
      // If this fails, the next engine purges them at start-up.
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
    // A download that cannot be finished now stays as it was, and finishes when it is next started.
    await Task.from(completeInterrupted(this.#storage, this.#queue, ids).catch(() => undefined))
      .timeout(RECOVERY_TIMEOUT_MS)
      .catch(() => undefined);
  }
}
