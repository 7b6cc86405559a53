import fs from 'node:fs';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { DownloaderOptions } from '../protocols/registry.ts';
import type { Caller } from '../engine.ts';
import { prepareFolder } from '../files/folder.ts';
import { toCommandError } from '../commands/session.ts';
import { attach } from './ipc-client.ts';
import type { EngineSession } from './engine-session.ts';
import { tryLock } from './lock.ts';
import { Owner } from './owner.ts';

/** An owner can be deaf for a while, as when it adds a million links. One that was suspended stays deaf. */
const PATIENCE_MS = 60_000;
/** An owner takes a few milliseconds to start listening or to let go. The time varies, so that rivals fall out of step. */
const LOOK_AGAIN_MS = 20;

/** The engines of this process, by their folders' real paths. */
const owners = new Map<string, Owner>();

function own(folder: string): Owner | undefined {
  const lock = tryLock(folder);
  if (!lock) return undefined;
  const owner = new Owner(folder, lock);
  const forget = (): unknown => owners.get(folder) === owner && owners.delete(folder);
  owners.set(folder, owner);
  owner.ended.then(forget, forget);
  return owner;
}

/** A session with the engine that owns `dataFolder`. If there is none, this process becomes the owner. */
export async function findEngine(
  dataFolder: string,
  options: Caller & DownloaderOptions,
): Promise<EngineSession> {
  try {
    if (!fs.existsSync(dataFolder)) {
      await prepareFolder(dataFolder);
      fs.chmodSync(dataFolder, 0o700);
    }
    const folder = fs.realpathSync.native(dataFolder);
    for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline;) {
      const owner = owners.get(folder) ?? own(folder);
      const link = await (owner ? owner.join(options) : attach(folder, options, PATIENCE_MS));
      if (link) return link;
      await Task.delay(LOOK_AGAIN_MS * Math.random());
    }
  } catch (error) {
    throw toCommandError(error, dataFolder);
  }
  throw new CommandError(
    'unavailable',
    `Another Winch is using ${dataFolder} and does not answer. It may be suspended`,
  );
}
