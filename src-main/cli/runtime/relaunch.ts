import { once } from 'node:events';
import { exitCodeAfter, stopSignals } from '../exit.ts';

/** The SQLite add-on is built for this version of Node-API, and crashes the process on an older one. */
const NEEDED_NODE_API = 10;

const RELAUNCHED = 'WINCH_RELAUNCHED';

/** Returns at once on a Node that can run the engine. On an older one, it runs the command on a newer and exits. */
export async function ensureNewEnoughNode(): Promise<void> {
  const isRelaunched = RELAUNCHED in process.env && process.send !== undefined;
  if (isRelaunched) dieWithLauncher();
  if (Number(process.versions.napi) >= NEEDED_NODE_API) return;
  if (isRelaunched) throw new Error(`The Node at ${process.execPath} is too old. Install Node 24 or later`);
  const { findNewerNode } = await import('./newer-node.ts');
  process.exit(await relaunch(findNewerNode()));
}

async function relaunch(node: string): Promise<number> {
  const { spawn } = await import('node:child_process');
  const child = spawn(node, process.argv.slice(1), {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    env: { ...process.env, [RELAUNCHED]: '1' },
  });
  // On Windows the console tells the child itself, and to send a signal is to kill.
  const forward = (signal: NodeJS.Signals): boolean => process.platform !== 'win32' && child.kill(signal);
  for (const signal of stopSignals) process.on(signal, forward);
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return code ?? exitCodeAfter(signal);
}

/** A launcher that is killed outright can pass nothing on, but the channel to it closes. */
function dieWithLauncher(): void {
  const die = (): boolean => process.kill(process.pid, 'SIGKILL');
  if (!process.connected) die();
  process.on('disconnect', die);
}
