// The engine's entry point for the command line, the desktop app and the server. One process at a time, the owner,
// runs the engine of a data folder. Other processes connect to the owner over a local socket.
import path from 'node:path';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { DownloaderOptions } from '../protocols/protocol.ts';
import type { Caller } from '../engine.ts';
import { dataFolder } from '../files/user-folders.ts';
import { ReconnectingClient } from './reconnecting-client.ts';
import { findEngine } from './find-engine.ts';
import type { CloseOptions } from './engine-session.ts';

export { currentEnvironment } from '../network/environment.ts';
export { whileSuspended } from './find-engine.ts';
export { dataFolder };

export interface ConnectOptions extends Caller, DownloaderOptions {
  dataFolder?: string | undefined;
  /** Called if the process that owns the engine is slow to respond, as when it has been suspended. */
  onLongWait?: () => void;
}

export interface EngineConnection extends EngineClient {
  close(options?: CloseOptions): Promise<void>;
}

/**
 * Opens a session with the data folder's engine, which runs in this process unless another process already owns it.
 * If the owner exits, calls wait for the next engine, and an event with `listChanged` tells the client to reload its
 * list.
 */
export async function connectEngine(options: ConnectOptions): Promise<EngineConnection> {
  const folder = path.resolve(options.dataFolder ?? dataFolder());
  const caller = {
    ...options,
    allowedFolders: options.allowedFolders?.map((allowed) => path.resolve(allowed)),
  };
  const find = (): ReturnType<typeof findEngine> => findEngine(folder, caller, options.onLongWait);
  return new ReconnectingClient(await find(), find);
}
