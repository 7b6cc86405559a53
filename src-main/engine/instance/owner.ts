import { Task } from '../../../src-shared/task/index.ts';
import type { DownloaderOptions } from '../protocols/protocol.ts';
import { Engine, type Caller } from '../engine.ts';
import { IpcServer } from './ipc-server.ts';
import type { CloseOptions, EngineSession } from './engine-session.ts';
import type { Lock } from './lock.ts';

/**
 * How long an exiting owner waits for a server's first response, which shows whether another process's download
 * could be resumed by the next owner.
 */
const FIRST_RESPONSE_TIMEOUT_MS = 1500;

/**
 * Holds a data folder's lock, runs its engine and serves other processes over IPC, for as long as this process has a
 * session open.
 */
export class Owner {
  readonly #lock: Lock;
  readonly #engine: Promise<Engine>;
  readonly #ipcServer = new IpcServer(
    async (caller) => (await this.#runningEngine())?.openSession(caller) ?? null,
  );
  readonly #ended = Task.withResolvers<void>();
  readonly #localSessions = new Set<DownloaderOptions>();
  /** Null until shutdown begins. */
  #stopping: Promise<void> | null = null;
  /** The wait in `#linger`. Cancelling it ends that wait. */
  #lingering: Task<void> | null = null;
  /** Settles once the engine has stopped and the lock is released. Rejects if the engine failed to open or close. */
  readonly ended = Promise.resolve(this.#ended.task);

  constructor(folder: string, lock: Lock) {
    this.#lock = lock;
    this.#engine = this.#ipcServer.open(folder).then(() =>
      Engine.open(folder, {
        systemProxy: (url) => this.#systemProxy(url),
        onDamage: () =>
          queueMicrotask(() => {
            void this.#stop();
          }),
      }),
    );
    this.#engine.catch(() => this.#stop());
  }

  /** Opens a session for a caller in this process. Returns null if the engine has stopped in the meantime. */
  async join(options: Caller & DownloaderOptions): Promise<EngineSession | null> {
    const local = { systemProxy: options.systemProxy };
    this.#localSessions.add(local);
    this.#lingering?.cancel();
    const engine = await this.#runningEngine();
    if (!engine) {
      await this.ended;
      return null;
    }
    const session = engine.openSession(options);
    let interrupted = false;
    let closing: Promise<void> | undefined;
    const closeSession = async ({ onLinger }: CloseOptions): Promise<void> => {
      await session.close();
      if (this.#localSessions.size === 1 && !interrupted) await this.#linger(engine, onLinger);
      this.#localSessions.delete(local);
      if (this.#localSessions.size === 0) await this.#stop();
    };
    return {
      call: session.call,
      events: session.events,
      ended: this.ended,
      close: (closeOptions) => {
        interrupted ||= closeOptions.interrupted === true;
        if (interrupted) this.#lingering?.cancel();
        closing ??= closeSession(closeOptions);
        return closing;
      },
    };
  }

  /** Stops the engine so that another process can run it, unless that would cost a download its bytes. */
  async handOver(): Promise<void> {
    const engine = await this.#runningEngine();
    if (engine && engine.downloadsAtRisk.unresumable === 0) await this.#stop();
  }

  #systemProxy(url: string): Promise<string | null> {
    const localResolver = [...this.#localSessions].find(({ systemProxy }) => systemProxy)?.systemProxy;
    return localResolver ? localResolver(url) : this.#ipcServer.proxyResolvers.proxyFor(url);
  }

  async #runningEngine(): Promise<Engine | null> {
    const engine = await this.#engine.catch(() => null);
    return this.#stopping ? null : engine;
  }

  /**
   * Delays shutdown after the last local session has closed, when every running download belongs to another process.
   * It waits for the downloads that cannot be resumed, because the next owner would have to restart them from zero.
   */
  async #linger(engine: Engine, onLinger: CloseOptions['onLinger']): Promise<void> {
    const { task, resolve } = Task.withResolvers<void>();
    let hasNotified = false;
    const check = (): void => {
      const { unresumable, unanswered } = engine.downloadsAtRisk;
      if (unresumable > 0 && !hasNotified) {
        onLinger?.(unresumable);
        hasNotified = true;
      }
      const isAwaitingResponses = unanswered > 0 && responseTimeout.state === 'running';
      if (unresumable === 0 && !isAwaitingResponses) resolve();
    };
    const responseTimeout = Task.delay(FIRST_RESPONSE_TIMEOUT_MS);
    responseTimeout.watch({ fulfilled: check });
    const stopListening = engine.onChange(() => queueMicrotask(check));
    this.#lingering = task;
    if (this.#stopping) resolve();
    else check();
    await task.catch(() => undefined);
    stopListening();
    responseTimeout.cancel();
  }

  /** Shuts down once, however often it is called. Never rejects: a failure is reported through `ended`. */
  #stop(): Promise<void> {
    this.#lingering?.cancel();
    this.#stopping ??= this.#shutDown();
    return this.#stopping;
  }

  async #shutDown(): Promise<void> {
    this.#ipcServer.stopListening();
    const [outcome] = await Promise.allSettled([this.#engine.then((engine) => engine.close())]);
    this.#lock.release();
    if (outcome.status === 'rejected') this.#ended.reject(outcome.reason);
    else this.#ended.resolve();
    await this.#ipcServer.disconnectClients();
  }
}
