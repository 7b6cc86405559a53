import { once } from 'node:events';
import { exitCodeAfter, stopSignals } from '../exit.ts';

/** The SQLite add-on is built for this version of Node-API, and crashes the process on an older one. */
const MIN_NODE_API = 10;

/** An environment variable that marks the child process, so that it never relaunches in turn. */
const RELAUNCHED = 'WINCH_RELAUNCHED';

/** Returns at once on a Node that can run the engine. Otherwise reruns the command on a newer Node, and exits. */
export async function ensureNewEnoughNode(): Promise<void> {
  const isRelaunched = RELAUNCHED in process.env && process.send !== undefined;
  if (isRelaunched) exitWithParent();
  if (Number(process.versions.napi) >= MIN_NODE_API) return;
  if (isRelaunched) throw new Error(`The Node at ${process.execPath} is too old. Install Node 24 or later`);
  const { findNewerNode } = await import('./newer-node.ts');
  process.exit(await relaunch(findNewerNode()));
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
