import { Task } from '../../../src-shared/task/index.ts';
import type { DownloaderOptions } from '../protocols/registry.ts';
import { Engine, type Caller } from '../engine.ts';
import { IpcServer } from './ipc-server.ts';
import type { CloseOptions, EngineSession } from './engine-session.ts';
import type { Lock } from './lock.ts';

/** How long to wait for a first answer, which says whether a guest's download could be resumed elsewhere. */
const ANSWER_MS = 1500;

/** Runs the engine of a data folder for as long as a session of this process is open. */
export class Owner {
  readonly #lock: Lock;
  readonly #engine: Promise<Engine>;
  readonly #ipcServer = new IpcServer(async (caller) => (await this.#running())?.openSession(caller) ?? null);
  readonly #ended = Task.withResolvers<void>();
  readonly #ownSessions = new Set<DownloaderOptions>();
  #stopping: Promise<void> | null = null;
  #lingering: Task<void> | null = null;
  /** Settles once the lock is free. */
  readonly ended = Promise.resolve(this.#ended.task);

  constructor(folder: string, lock: Lock) {
    this.#lock = lock;
    this.#engine = this.#ipcServer.open(folder).then(() =>
      Engine.open(folder, {
        systemProxy: (url) => this.#systemProxy(url),
        onDamage: () => queueMicrotask(() => void this.#stop()),
      }),
    );
    this.#engine.catch(() => this.#stop());
  }

  /** Null if it is too late: the engine has stopped. */
  async join(options: Caller & DownloaderOptions): Promise<EngineSession | null> {
    const own = { systemProxy: options.systemProxy };
    this.#ownSessions.add(own);
    this.#lingering?.cancel();
    const engine = await this.#running();
    if (!engine) return this.ended.then(() => null);
    const session = engine.openSession(options);
    let interrupted = false;
    let closing: Promise<void> | undefined;
    const leave = async ({ onLinger }: CloseOptions): Promise<void> => {
      await session.close();
      if (this.#ownSessions.size === 1 && !interrupted) await this.#linger(engine, onLinger);
      this.#ownSessions.delete(own);
      if (this.#ownSessions.size === 0) await this.#stop();
    };
    return {
      call: session.call,
      events: session.events,
      ended: this.ended,
      close: (closeOptions) => {
        interrupted ||= closeOptions.interrupted === true;
        if (interrupted) this.#lingering?.cancel();
        return (closing ??= leave(closeOptions));
      },
    };
  }

  #systemProxy(url: string): Promise<string | null> {
    const own = [...this.#ownSessions].find(({ systemProxy }) => systemProxy)?.systemProxy;
    return own ? own(url) : this.#ipcServer.guestProxies.proxyFor(url);
  }

  async #running(): Promise<Engine | null> {
    const engine = await this.#engine.catch(() => null);
    return this.#stopping ? null : engine;
  }

  /** Whatever is still running is a guest's. Stays for those that would lose their bytes in a handover. */
  async #linger(engine: Engine, onLinger: CloseOptions['onLinger']): Promise<void> {
    const { task, resolve } = Task.withResolvers<void>();
    let told = false;
    const check = (): void => {
      const { unresumable, unanswered } = engine.atStake;
      if (unresumable > 0 && !told) onLinger?.(unresumable);
      told ||= unresumable > 0;
      if (unresumable === 0 && (unanswered === 0 || grace.state !== 'running')) resolve();
    };
    const grace = Task.delay(ANSWER_MS);
    grace.watch({ fulfilled: check });
    const stopListening = engine.onChange(() => queueMicrotask(check));
    this.#lingering = task;
    if (this.#stopping) resolve();
    else check();
    await task.catch(() => undefined);
    stopListening();
    grace.cancel();
  }

  /** Never rejects: `ended` tells how it went. */
  #stop(): Promise<void> {
    this.#lingering?.cancel();
    return (this.#stopping ??= (async () => {
      this.#ipcServer.shut();
      const [outcome] = await Promise.allSettled([this.#engine.then((engine) => engine.close())]);
      this.#lock.release();
      if (outcome.status === 'rejected') this.#ended.reject(outcome.reason);
      else this.#ended.resolve();
      await this.#ipcServer.dismissGuests();
    })());
  }
}
