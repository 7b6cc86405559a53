// The calls between the main thread and the engine's thread, other than the engine's own commands.
import type { MessagePort } from 'node:worker_threads';
import * as v from 'valibot';
import { noArgument, takes, type Transport, type CommandMap } from '../../../src-shared/contract/commands.ts';
import type { RemoteAccess } from '../../../src-shared/contract/shell.ts';

/** Called by the engine's thread, which cannot use Electron's APIs. */
export const desktopServices = {
  systemProxy: takes(v.object({ url: v.string() })).returns<string | null>(),
  approvePairing: takes(v.object({ browser: v.string() })).returns<boolean>(),
} satisfies CommandMap;

export type DesktopServices = typeof desktopServices;

/** Called by the main thread. */
export const threadCommands = {
  remoteAccess: takes(noArgument).returns<RemoteAccess>(),
  /** Has no response: the thread exits once all progress is on the disk. */
  stop: takes(noArgument).returns<void>(),
} satisfies CommandMap;

export type ThreadCommands = typeof threadCommands;

export interface ThreadData {
  /** Carries `desktopServices`. */
  services: MessagePort;
  /** Carries `threadCommands`. */
  commands: MessagePort;
}

/** A message posted to the worker, which opens a session with the engine over `port`. */
export interface SessionRequest {
  transport: Transport;
  port: MessagePort;
}
