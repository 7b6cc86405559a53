import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { CommandError, connectionLost } from '../../../src-shared/contract/command-error.ts';
import type { Download } from '../../../src-shared/contract/download.ts';
import type { Changes } from '../../../src-shared/contract/events.ts';
import { Task } from '../../../src-shared/task/index.ts';

/** The least time between lookups. A long list is slow to look up, and may change many times a second. */
const LOOK_UP_INTERVAL_MS = 1000;

export interface Observer {
  /** `before` is missing when the download is first seen. */
  changed(download: Download, before: Download | undefined): void;
  /** Another command, or the window, removed the download from the list. */
  removed(download: Download): void;
}

export const isRunning = ({ status }: Download): boolean =>
  status.state === 'waiting' || status.state === 'active';

export const isFinished = ({ status }: Download): boolean => status.state === 'finished';

/** Keeps a local copy of the given downloads up to date from the engine's events, until each has ended. */
export class DownloadTracker {
  readonly downloads = new Map<string, Download>();
  readonly #running: Set<string>;
  readonly #engine: EngineClient;
  readonly #observer: Observer;
  readonly #ended = Task.withResolvers<void>();
  /** The end of the chain of updates. An event waits for a pending lookup, since it may be newer than the result. */
  #updated: Promise<void> = Promise.resolve();

  constructor(engine: EngineClient, ids: string[], observer: Observer) {
    this.#engine = engine;
    this.#running = new Set(ids);
    this.#observer = observer;
  }

  get runningIds(): string[] {
    return [...this.#running];
  }

  /** Resolves once no download is running, and rejects if the engine is lost first. */
  async untilEnded(): Promise<void> {
    const { events } = this.#engine;
    const patching = events.forEach((changes) => this.#enqueue(() => this.#apply(changes)));
    // When another process takes over the engine, the event has no patches: it says only that the list changed.
    const lookingUp = events
      .filter(({ listChanged, patches }) => listChanged === true && !patches)
      .throttle(LOOK_UP_INTERVAL_MS, { leading: true, trailing: true })
      .forEach(() => this.#enqueue(() => this.#lookUp()));
    this.#enqueue(() => this.#lookUp());
    const lost = patching.then(() => {
      throw connectionLost();
    });
    try {
      await Task.race([this.#ended.task, lost]);
    } finally {
      patching.cancel();
      lookingUp.cancel();
    }
  }

  #enqueue(update: () => void | Promise<void>): void {
    const endIfIdle = (): void => {
      if (this.#running.size === 0) this.#ended.resolve();
    };
    this.#updated = this.#updated.then(update).then(endIfIdle, this.#ended.reject);
  }

  async #lookUp(): Promise<void> {
    try {
      for (const download of await this.#engine.call('lookUp', { ids: this.runningIds }))
        this.#store(download);
    } catch (error) {
      if (!(error instanceof CommandError && error.code === 'unknown-id')) throw error;
      // A download was removed meanwhile. Find out which, and look up the rest again.
      const listed = new Set(await this.#engine.call('queryIds', {}));
      this.#apply({ removed: this.runningIds.filter((id) => !listed.has(id)) });
      await this.#lookUp();
    }
  }

  #apply({ patches = [], removed = [] }: Changes): void {
    for (const patch of patches) {
      if (!this.#running.has(patch.id)) continue;
      const before = this.downloads.get(patch.id);
      if (before) this.#store({ ...before, ...patch });
    }
    for (const id of removed) {
      if (!this.#running.has(id)) continue;
      this.#running.delete(id);
      const before = this.downloads.get(id);
      if (!before) continue;
      this.downloads.set(id, { ...before, status: { state: 'cancelled' } });
      this.#observer.removed(before);
    }
  }

  #store(download: Download): void {
    const before = this.downloads.get(download.id);
    this.downloads.set(download.id, download);
    if (!isRunning(download)) this.#running.delete(download.id);
    this.#observer.changed(download, before);
  }
}
