import fs from 'node:fs';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { DownloaderOptions } from '../protocols/protocol.ts';
import type { Caller } from '../engine.ts';
import { prepareFolder } from '../files/folder.ts';
import { toCommandError } from '../commands/session.ts';
import { connectToOwner } from './ipc-client.ts';
import type { EngineSession } from './engine-session.ts';
import { tryLock } from './lock.ts';
import { Owner } from './owner.ts';

/**
 * How long to wait for the owner, the process that runs the engine. A busy owner can be unresponsive for a while, as
 * when it adds a million links, but a suspended one never responds.
 */
const CONNECT_TIMEOUT_MS = 60_000;
/**
 * An owner takes a few milliseconds to start listening or to release its lock. Each delay is a random part of this,
 * so that competing processes do not retry in step.
 */
const MAX_RETRY_DELAY_MS = 20;

/** After this long without a response from the owner, the user is told what the wait is for. */
const LONG_WAIT_MS = 5000;

/** The engines that this process runs, by the real path of their data folder. */
const owners = new Map<string, Owner>();

/** Pending while this process is handing its engines over, and must not become an owner again. */
let suspension: Promise<void> = Promise.resolve();

/**
 * Lets other processes take over this process's engines, and then calls `suspend`, which returns when the process is
 * continued. This process's sessions then reconnect as they do after any change of owner.
 */
export function whileSuspended(suspend: () => void): Promise<void> {
  suspension = Promise.all([...owners.values()].map((owner) => owner.handOver())).then(suspend);
  return suspension;
}

function tryBecomeOwner(folder: string): Owner | undefined {
  const lock = tryLock(folder);
  if (!lock) return undefined;
  const owner = new Owner(folder, lock);
  const forget = (): void => {
    if (owners.get(folder) === owner) owners.delete(folder);
  };
  owners.set(folder, owner);
  owner.ended.then(forget, forget);
  return owner;
}

/** Opens a session with the engine of `dataFolder`. If no process runs that engine, this process becomes its owner. */
export async function findEngine(
  dataFolder: string,
  options: Caller & DownloaderOptions,
  onLongWait?: () => void,
): Promise<EngineSession> {
  const longWait = Task.delay(LONG_WAIT_MS).then(onLongWait);
  try {
    if (!fs.existsSync(dataFolder)) {
      await prepareFolder(dataFolder);
      fs.chmodSync(dataFolder, 0o700);
    }
    const folder = fs.realpathSync.native(dataFolder);
    await suspension;
    const deadline = performance.now() + CONNECT_TIMEOUT_MS;
    while (performance.now() < deadline) {
      const owner = owners.get(folder) ?? tryBecomeOwner(folder);
      const session = await (owner
        ? owner.join(options)
        : connectToOwner(folder, options, CONNECT_TIMEOUT_MS));
      if (session) return session;
      await Task.delay(MAX_RETRY_DELAY_MS * Math.random());
    }
  } catch (error) {
    throw toCommandError(error, dataFolder);
  } finally {
    longWait.cancel();
  }
  throw new CommandError(
    'unavailable',
    `Another Winch is using ${dataFolder} and does not answer. It may be suspended`,
  );
}
