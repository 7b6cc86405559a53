import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { findNewerNode, isNewEnough } from '../../../scripts/find-node.js';
import { exitCodeAfter, stopSignals } from '../exit.ts';

/** The Node that a git checkout has linked for its own scripts. The path is relative to the bundle, in dist/main. */
const CHECKOUT_NODE = path.join(import.meta.dirname, '../../node_modules/.bin/node');

/** An environment variable that marks the child process, so that it never relaunches in turn. */
const RELAUNCHED = 'WINCH_RELAUNCHED';

/** Returns at once on a Node that can run the engine. Otherwise reruns the command on a newer Node, and exits. */
export async function ensureNewEnoughNode(): Promise<void> {
  const isRelaunched = RELAUNCHED in process.env && process.send !== undefined;
  if (isRelaunched) exitWithParent();
  // The command of an installed app runs on the app's Electron, and has the SQLite add-on that goes with it.
  if (isNewEnough() || process.versions.electron) return;
  if (isRelaunched) throw new Error(`The Node at ${process.execPath} is too old. Install Node 24 or later`);
  process.exit(await relaunch(existsSync(CHECKOUT_NODE) ? CHECKOUT_NODE : findNewerNode()));
}

/** Runs this command line in a child process on `node`, forwards signals to it, and returns its exit code. */
async function relaunch(node: string): Promise<number> {
  const { spawn } = await import('node:child_process');
  const child = spawn(node, process.argv.slice(1), {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    env: { ...process.env, [RELAUNCHED]: '1' },
  });
  const forward = (signal: NodeJS.Signals): void => {
    // On Windows the console sends Ctrl-C to the child too, and any signal from here would kill it outright.
    if (process.platform !== 'win32') child.kill(signal);
  };
  for (const signal of stopSignals) process.on(signal, forward);
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return code ?? exitCodeAfter(signal);
}

/** A parent that gets SIGKILL cannot forward it. Its IPC channel closes, so the child kills itself on that. */
function exitWithParent(): void {
  const die = (): boolean => process.kill(process.pid, 'SIGKILL');
  if (!process.connected) die();
  process.on('disconnect', die);
}
