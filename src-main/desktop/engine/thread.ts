import { MessageChannel, Worker } from 'node:worker_threads';
import type { EngineClient, Handlers } from '../../../src-shared/contract/client.ts';
import type { Transport } from '../../../src-shared/contract/commands.ts';
import { localSession } from '../../../src-shared/contract/local-session.ts';
import type { RemoteAccess } from '../../../src-shared/contract/shell.ts';
import { connectSession, serveSession } from '../../../src-shared/contract/wire.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { appFiles } from '../app-files.ts';
import { threadChannel } from '../port-channel.ts';
import {
  desktopServices,
  type DesktopServices,
  type SessionRequest,
  type ThreadData,
  type ThreadCommands,
} from './thread-contract.ts';

/** Long enough to flush a slow disk. Past it, what was saved at the last checkpoint is still safe. */
const STOP_TIMEOUT_MS = 30_000;

/** One run of the engine's worker thread, from its start to its exit. */
export interface EngineThread {
  /** Usable at once: calls wait in the port while the thread starts. */
  openSession(transport: Transport): EngineClient;
  remoteAccess(): Promise<RemoteAccess>;
  /** Resolves when the thread exits, with the error that ended it, if any. */
  ended: Promise<Error | undefined>;
  /** Returns once all progress is on the disk. */
  stop(): Promise<void>;
}

export function startThread(services: Handlers<DesktopServices>): EngineThread {
  const forServices = new MessageChannel();
  const forCommands = new MessageChannel();
  const workerData: ThreadData = { services: forServices.port2, commands: forCommands.port2 };
  const transferList = Object.values(workerData);
  const worker = new Worker(appFiles.engineWorker, { name: 'engine', workerData, transferList });
  void serveSession(threadChannel(forServices.port1), localSession(desktopServices, services));
  const commands = connectSession<ThreadCommands, never>(threadChannel(forCommands.port1));

  const ended = new Promise<Error | undefined>((resolve) => {
    let cause: Error | undefined;
    worker.on('error', (error: Error) => {
      cause ??= error;
    });
    worker.once('exit', () => resolve(cause));
  });

  return {
    ended,
    openSession(transport) {
      const { port1: localPort, port2: port } = new MessageChannel();
      worker.postMessage({ transport, port } satisfies SessionRequest, [port]);
      // A thread that has ended never takes the port, and so never closes it.
      void ended.then(() => localPort.close());
      return connectSession(threadChannel(localPort));
    },
    remoteAccess: () => commands.call('remoteAccess', {}),
    async stop() {
      commands.call('stop', {}).catch(() => undefined);
      await Task.from(ended)
        .timeout(STOP_TIMEOUT_MS)
        .catch(() => {
          void worker.terminate();
        });
    },
  };
}
